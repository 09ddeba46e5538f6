// What the sources and receivers of a case are to its cells.
#pragma once

#include "survey/wavelet.hpp"
#include "trefftz/slab_case.hpp"
#include "trefftz/slab_solver.hpp"

namespace undula::trefftz {

/// The time functions of the sources, scaled to about 1. A pressure source injects the integral of its wavelet.
class SourceSignals {
 public:
  SourceSignals(const CaseDescription& description, int degree, double dt);

  /// What the source's function is divided by.
  [[nodiscard]] double scale(std::size_t source) const { return signals_[source].scale; }

  void restart(std::optional<std::size_t> only_source);
  /// As SlabSolver::step takes them. Slabs must come in order.
  std::vector<double> moments_from(double start);
  void visit_state(const StateVisitor& visit);

 private:
  struct Signal {
    Wavelet wavelet;
    bool integrated;
    double scale;
  };

  std::vector<Signal> signals_;
  std::vector<double> integrals_;  ///< of the wavelets, up to the next slab
  std::optional<std::size_t> only_source_;
  int degree_;
  double dt_;
};

CellCounts count_media(const SlabMesh& mesh);
Crossings measure_crossings(const SlabCase& meshed);

/// Gives each group of receivers its quantities, and refuses what a medium cannot have.
void settle_stations(SlabCase& meshed);

std::vector<PointLoad> point_loads(const SlabCase& meshed, const SourceSignals& signals);
std::vector<Probe> probes_of(const SlabCase& meshed);

}  // namespace undula::trefftz
