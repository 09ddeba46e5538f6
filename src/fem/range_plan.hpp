// One mesh, PML, element and time scheme for a whole range of models.
#pragma once

#include "base/archive.hpp"
#include "model/model_range.hpp"
#include "planning/case_description.hpp"

namespace undula {

struct RangePlan {
  Bytes saved_plan;           ///< as set_up_finite_elements takes it
  double expected_error = 0;  ///< the largest over the extremes of the range
};

/// The description is that of the range's start, with the heights of its points found. Throws InputError.
RangePlan plan_finite_elements(const CaseDescription& description, const ModelRange& range, const Observer& observer);

}  // namespace undula
