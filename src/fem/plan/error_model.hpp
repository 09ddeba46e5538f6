// What an element achieves and costs on meshes from Gmsh. docs/explanation/accuracy.md says how the constants were
// fitted.
#pragma once

#include <string_view>

#include "element/catalogue.hpp"
#include "planning/error_budget.hpp"
#include "planning/roughness.hpp"

namespace undula {

/// The ends of a path that take derivatives of a solid's displacement.
struct GradientEnds {
  bool moment = false;       ///< a source is a moment tensor
  bool compression = false;  ///< a solid's pressure is recorded
};

/// How finely a mesh resolves a case. A crossing is the time that its slowest body wave takes to cross a cell.
struct Resolution {
  double path_crossing = 0;   ///< s, along the way from sources to receivers
  double point_crossing = 0;  ///< s, in the cells that hold them
  double nearness = 0;        ///< the cell size over the distance from a source to its nearest receiver
  double boundary_gap = 1e9;  ///< s, from a free boundary to the sources, or to a receiver group
  int ends_on_vertices = 0;   ///< one if a source is at a vertex, and one if a receiver is
  Roughness roughness{};
  double speed_ratio = 0;  ///< the largest vp / vs on the way; zero without solids
  double surface_lag = 1;  ///< see surface_wave_lag
  GradientEnds gradient_ends{};
  bool ends_in_solids = true;     ///< whether both a source and a receiver lie in solids, or next to them
  double end_speed = 1;           ///< the geometric mean of the slowest speeds at the two ends, over that of the model
  bool has_deep_sources = false;  ///< whether all are known to lie over a radian from free boundaries and fluids

  [[nodiscard]] Resolution refined(double factor) const {
    Resolution finer = *this;
    for (double* size : {&finer.path_crossing, &finer.point_crossing, &finer.nearness}) *size /= factor;
    return finer;
  }
};

struct ErrorModel {
  std::string_view name;
  int phase_order;     ///< the relative phase error is (omega crossing / phase_scale) ^ phase_order
  double phase_scale;  ///< radians
  int local_order;     ///< putting a wave in and reading it off errs by (omega crossing / local_scale) ^ local_order
  double local_scale;  ///< radians
  double near_scale;   ///< the field around a source errs by (nearness / near_scale) ^ local_order
  double
      boundary_factor;   ///< near a free boundary the local error grows by about boundary_factor / (omega boundary_gap)
  double highest_omega;  ///< times the crossing
  double cell_cost;      ///< of one application of the operator, in rough nanoseconds

  /// The error that the mesh adds to the traces.
  [[nodiscard]] double error(const ErrorBudget& budget, const Resolution& resolution) const;

  /// The cells over which a PML must let a wave fade to 1/e, for a reflection of that size.
  [[nodiscard]] double entry_cells(double reflection) const;

  /// The nearness at which the field around a source takes the share of the budget for space.
  [[nodiscard]] double nearness_for(const ErrorBudget& budget, const Resolution& resolution) const;
};

const ErrorModel& model_of(const ElementDefinition& element);

}  // namespace undula
