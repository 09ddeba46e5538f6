// Many models on one plan, as an inversion needs them.
#pragma once

#include <vector>

#include "fem/range_plan.hpp"
#include "undula/result.hpp"

namespace undula {

/// A survey with one mesh, PML and time step, which serve every model of one geometry within the bounds. It has only
/// the method "fem", and no porous rock.
class Simulation {
 public:
  /// Validates its input, and plans. The cells also follow the detail in `model`, so that should be about as rough as
  /// the later ones. Throws InputError.
  Simulation(Model model, Survey survey, Options options, const std::vector<ValueBounds>& bounds,
             const Observer& observer = {});

  /// A result for each shot. Throws InputError before stepping if the model is invalid, has another geometry, lies
  /// outside the bounds, is too rough for the cells or needs a shorter step; and RunError after.
  [[nodiscard]] std::vector<Result> run(Model model, const Observer& observer = {}) const;

 private:
  CaseDescription description_;
  ModelRange range_;
  RangePlan plan_;
};

}  // namespace undula
