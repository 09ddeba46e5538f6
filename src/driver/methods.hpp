#pragma once

#include "fdm/finite_differences.hpp"
#include "fem/finite_elements.hpp"
#include "kernels/device/device.hpp"
#include "nonconforming/nonconforming_method.hpp"
#include "planning/porous_waves.hpp"
#include "survey/depths.hpp"
#include "trefftz/trefftz_method.hpp"

namespace undula {

/// The one place that knows all methods. Throws InputError.
inline std::unique_ptr<Method> set_up_method(const CaseDescription& description, const Observer& observer,
                                             const Bytes& saved_plan = {}) {
  CaseDescription buried = description;
  buried.survey = buried_in_domain(description.survey, description.model);
  buried = with_porous_waves(std::move(buried));
  if (description.options.method.value == MethodName::fdm) {
    buried.survey = without_depths(buried.survey);
    return set_up_finite_differences(buried, start_threads(), observer, saved_plan);
  }
  start_device();  // a missing GPU shows before the meshing
  if (description.options.method.value == MethodName::trefftz) return set_up_trefftz(buried, observer);
  if (description.options.method.value == MethodName::nonconforming) return set_up_nonconforming(buried, observer);
  return set_up_finite_elements(buried, observer, saved_plan);
}

}  // namespace undula
