#pragma once

#include "fdm/sinc.hpp"
#include "planning/error_budget.hpp"

namespace undula {

struct GridChoice {
  int space_order = 0;
  double size = 0;
  SincWindow window;
  double error = 0;           ///< from dispersion and from nearness to a source, but not from interfaces
  double highest_omega = 0;   ///< an estimate
  double near_shrinking = 1;  ///< by which a receiver near a source has lessened the size
};

/// The cheapest order and spacing that meet the tolerance, with whichever of them the case gives.
/// `nearest` is the least distance from a source to a receiver, and `boundary_gap` is as `smallest_boundary_gap` gives
/// it. A refined or coarsened run keeps the order of the `unrefined` one.
GridChoice choose_grid(const CaseDescription& description, const ErrorBudget& budget, double nearest,
                       double boundary_gap, const GridChoice* unrefined);

}  // namespace undula
