#include "fdm/grid_pml.hpp"

#include <algorithm>
#include <cmath>

#include "fdm/grid.hpp"
#include "survey/stations.hpp"

namespace undula {
namespace {

constexpr int profile_power = 2;

/// A fit to the reflections of plane waves. Long waves are the hardest, because for them the stretching is strongest.
double entry_depth(const GridChoice& choice, double omega, const OpenBox::Side& side, double error) {
  const int order = std::min(choice.space_order, 8);
  const double wavenumber = std::min(omega * choice.size / side.slowest, 1.0);
  const double spacings = (1.1 + 0.06 * order) * std::pow(wavenumber * error, -1.0 / (order + 1));
  // The damping is set for the fastest material, so a slower one fades sooner.
  return spacings * choice.size * std::cbrt(side.fastest / side.slowest);
}

/// In spacings. Where the damping sets in, the stencils leave a ripple that does not travel but fades point by point.
double clearance(const PmlSide& side, double slowest, double spacing, double error) {
  const double ripple = 0.1 * side.peak_damping * std::pow(spacing, 3) / (slowest * std::pow(side.thickness, 2));
  return std::log(ripple / error);
}

double nearest_station(const CaseDescription& description, int axis, double coordinate) {
  double distance = HUGE_VAL;
  for_each_point(description.survey, [&](const Position& position, const Place&, const auto&) {
    distance = std::min(distance, std::abs(position[axis] - coordinate));
  });
  return distance;
}

}  // namespace

Pml choose_grid_pml(const CaseDescription& description, const ErrorBudget& budget, const GridChoice& choice,
                    const Pml* unrefined) {
  OpenBox box = open_box_of_domain(description.model, description.survey);
  box.boundary_gap = std::min(box.boundary_gap, interface_gap(description, budget.typical_omega()));
  const EntryDepth depth = std::bind_front(entry_depth, choice, budget.typical_omega());
  Pml pml = pml_around(box, description, budget, depth, profile_power, unrefined);
  for (int axis = 0; axis < description.model.dimension; ++axis) {
    const double spacing = grid_spacing(box.high[axis] - box.low[axis], choice.size, choice.space_order / 2);
    for (const int end : {0, 1}) {
      PmlSide& side = pml.sides[axis][end];
      if (side.thickness == 0) continue;
      const double thickness = std::ceil(side.thickness / spacing * (1 - 1e-9)) * spacing;
      side = {side.start, thickness, side.peak_damping * side.thickness / thickness};
      const double missing = clearance(side, box.sides[axis][end].slowest, spacing, budget.reflection_share()) -
                             nearest_station(description, axis, side.start) / spacing;
      side.start += std::max(std::ceil(missing), 0.0) * (end == 0 ? -spacing : spacing);
    }
  }
  return pml;
}

}  // namespace undula
