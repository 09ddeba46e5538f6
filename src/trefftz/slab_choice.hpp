// The error that Trefftz-DG can expect, and the choices that follow from it.
#pragma once

#include <cmath>

#include "kernels/trefftz/slab_fields.hpp"
#include "planning/error_budget.hpp"
#include "trefftz/scattering.hpp"

namespace undula::trefftz {

/// A cell's crossing is the time, in s, that its slowest body wave takes for its size.
struct Crossings {
  double path = 0;            ///< of the cells at large
  double points = 0;          ///< the longest at a source or a receiver
  double nearness = 0;        ///< the largest such size over the distance between a source and a receiver
  double quickest = 0;        ///< the least time in which a P wave crosses a cell at a source or a receiver
  double soonest = HUGE_VAL;  ///< and that in which it gets from a source to a receiver, or else across their cells

  [[nodiscard]] Crossings refined(double factor) const {
    return {path / factor, points / factor, nearness / factor, quickest / factor, soonest};
  }
};

/// How many cells of each medium there are.
struct CellCounts {
  double fluid = 0;
  double solid = 0;

  [[nodiscard]] CellCounts times(double factor) const { return {fluid * factor, solid * factor}; }
};

/// What makes traces weak beside the waves whose errors they share.
struct Weakness {
  double boundary_gap = HUGE_VAL;  ///< as `smallest_boundary_gap` gives it
  bool solid_pressure = false;  ///< whether a receiver records that, to which shear waves add nothing but their error
};

struct Stepping {
  double dt = 0;
  Precision precision = Precision::double_;
  SweepLimits limits{};  ///< as SlabSettings takes them
  double error = 0;      ///< expected of all these
};

Flux flux_of(const Options& solver);

class SlabChoice {
 public:
  SlabChoice(const CaseDescription& description, Weakness weakness);

  [[nodiscard]] const ErrorBudget& budget() const { return budget_; }
  /// The given one, or all that are worth trying.
  [[nodiscard]] std::vector<int> degrees() const;

  [[nodiscard]] double space_error(int degree, const Crossings& crossings) const;
  /// Crossings at which space_error is within its share. That of the path is at most `longest`.
  [[nodiscard]] Crossings accurate_crossings(int degree, double longest) const;

  /// space_error holds for slabs up to this length.
  [[nodiscard]] double longest_step(const Crossings& crossings) const;
  /// Refuses a given step that cannot be taken. `shortest` is the mesh's shortest_crossing.
  [[nodiscard]] Stepping stepping(int degree, const Crossings& crossings, double shortest) const;
  /// What `stepping` is likely to choose for a mesh that is still to be made.
  [[nodiscard]] Precision likely_precision(double crossing) const { return precision(crossing / 8); }

  /// The entries of all cells' matrices, with which both the memory and the work of a step grow.
  [[nodiscard]] double matrix_entries(int degree, CellCounts cells) const;
  [[nodiscard]] double bytes(int degree, CellCounts cells, Precision precision) const;
  /// Refuses a job that does not fit.
  void check_memory(int degree, CellCounts cells, Precision precision) const;

 private:
  [[nodiscard]] double path_error(int degree, double crossing) const;
  [[nodiscard]] double point_error(int degree, double crossing) const;
  [[nodiscard]] double near_error(int degree, double nearness) const;
  [[nodiscard]] double time_error(int degree, const Crossings& crossings, double dt) const;
  [[nodiscard]] double time_step(int degree, const Crossings& crossings, double allowed_error, double shortest) const;
  /// The error that the sweeps leave in the traces, over their accuracy.
  [[nodiscard]] double sweep_gain(double dt) const;
  [[nodiscard]] Precision precision(double dt) const;

  CaseDescription description_;
  ErrorBudget budget_;
  Weakness weakness_;
  bool has_solid_;
  bool has_moment_;
};

}  // namespace undula::trefftz
