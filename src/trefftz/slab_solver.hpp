// Space-time Trefftz-DG on a given mesh, slab after slab.
#pragma once

#include "kernels/trefftz/slab_fields.hpp"
#include "trefftz/scattering.hpp"

namespace undula::trefftz {

/// A part of a source. Each of its three kinds is multiplied by the source's time function, and may be absent.
struct PointLoad {
  std::size_t source = 0;
  Index cell = 0;
  VectorXd point;
  double injection = 0;  ///< volume a second
  VectorXd force{};
  MatrixXd moment{};
};

/// A part of a channel.
struct Probe {
  std::size_t channel = 0;
  Index cell = 0;
  VectorXd point;
  Quantity quantity = Quantity::pressure;
  int component = 0;
  double weight = 1;
};

struct SlabSettings {
  Precision precision = Precision::double_;
  /// Here `quiet` is a share of what the weakest source makes in its cell in one slab, or of the initial state.
  SweepLimits limits{.accuracy = 1e-15, .quiet = 1e-16};
  bool keeps_displacement = false;  ///< in all solids, and not only where a probe needs it
  std::vector<PointLoad> loads{};   ///< for time functions of about 1
  std::vector<Probe> probes{};      ///< by ascending channel
  std::size_t channels = 0;
  Solution initial{};   ///< at rest without one
  Solution incident{};  ///< comes in through the absorbing boundaries
};

class SlabSolver {
 public:
  SlabSolver(SlabSpace space, SlabSettings settings);

  [[nodiscard]] const SlabSpace& space() const { return space_; }
  [[nodiscard]] std::int64_t unknowns() const;
  [[nodiscard]] double time() const { return static_cast<double>(steps_) * space_.dt(); }

  void restart();
  /// For each source, `moments` has the means over the slab of its time function times 1, tau, ... tau^degree.
  /// Returns false if the slab's equations could not be solved.
  [[nodiscard]] bool step(std::span<const double> moments = {});
  void sample(std::span<double> records);
  void visit_state(const StateVisitor& visit);

  /// The coefficients of all cells, in SI units.
  [[nodiscard]] VectorXd state() const;
  /// What one component of a quantity is in a cell, as coefficients of its polynomials.
  [[nodiscard]] VectorXd component_in(const VectorXd& state, Index cell, Quantity quantity, int component) const;
  [[nodiscard]] double energy() const;

  /// The squares of the fields now, less the exact ones, and of the exact ones, integrated. Column 0 is the velocity's
  /// part of twice the energy, and column 1 that of the stress.
  [[nodiscard]] Eigen::Matrix2d squared_error(const Solution& exact) const;

 private:
  /// The output of a cell for its source's moments, or for its incident waves.
  struct Drive {
    Index cell;
    std::optional<std::size_t> source;
    MatrixXd output;
  };

  void lay_out_cells();
  void lay_out_ports();
  void lay_out_probes();
  void set_matrices();
  void add_drives(Index cell, const Scattering& scattering, std::span<const PointLoad> loads);
  void project_initial_state();
  void choose_unit();
  /// Where a quantity's coefficients for the first polynomial start in the state, and their weights.
  [[nodiscard]] std::pair<std::int64_t, VectorXd> weights_of(Index cell, Quantity quantity, int component) const;

  SlabSpace space_;
  SlabSettings settings_;
  SlabLayout layout_;
  std::unique_ptr<SlabFields> fields_;
  std::vector<Drive> drives_;
  VectorXd initial_;
  double unit_ = 1;  ///< of the state on the device, so that any scale fits single precision
  SweepLimits limits_;
  std::int64_t steps_ = 0;
};

}  // namespace undula::trefftz
