// The electromagnetic side of a run. Each conversion is so weak that nothing acts back on its cause: the field of the
// sources' currents drives the fluid, and the fluid's streaming current makes a second field, which drives nothing.
#pragma once

#include "nonconforming/maxwell.hpp"
#include "nonconforming/station_matrices.hpp"
#include "planning/method.hpp"

namespace undula::nonconforming {

/// The ground's mesh with its padding. Refuses one that cannot be padded, or that would be too large to factor.
MaxwellSpace make_maxwell_space(const GroundCase& meshed, const ErrorBudget& budget, const Observer& observer);

class Electromagnetics {
 public:
  Electromagnetics(const GroundCase& meshed, const BiotSpace& biot, const MaxwellSpace& space, double dt);

  [[nodiscard]] bool has_currents() const { return driven_.now.size() > 0; }
  [[nodiscard]] bool has_streaming() const { return streaming_.now.size() > 0; }
  [[nodiscard]] double bytes() const { return stepper_.bytes(); }

  /// Steps the sources' field, and returns its load on the fluid.
  VectorXd step_currents(std::span<const double> amplitudes);
  void step_streaming(const VectorXd& fluid_velocities);
  void add_records(std::span<double> row) const;

  /// With only the fields that those sources make, and that anything needs.
  void restart(std::span<const Source> firing);
  void visit_state(const StateVisitor& visit);

 private:
  Index size_;
  bool is_recorded_;
  StationMatrices stations_;
  Sparse coupling_;
  Sparse streaming_load_;
  MaxwellStepper stepper_;
  MaxwellState driven_;
  MaxwellState streaming_;
};

}  // namespace undula::nonconforming
