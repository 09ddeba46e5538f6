#pragma once

#include "fdm/finite_differences.hpp"
#include "fem/finite_elements.hpp"
#include "kernels/device/device.hpp"
#include "nonconforming/nonconforming_method.hpp"
#include "planning/attenuation.hpp"
#include "planning/porous_waves.hpp"
#include "survey/depths.hpp"
#include "trefftz/trefftz_method.hpp"

namespace undula {

/// With the heights of its points, as far as the method needs them before it has a mesh, and the speeds of its
/// waves where they depend on the frequency.
inline CaseDescription prepared_for_method(CaseDescription description) {
  description.survey = buried_in_domain(std::move(description.survey), description.model);
  if (description.options.method.value == MethodName::fdm) description.survey = without_depths(description.survey);
  return with_dispersed_speeds(with_porous_waves(std::move(description)));
}

/// The one place that knows all methods. Throws InputError.
inline std::unique_ptr<Method> set_up_method(const CaseDescription& description, const Observer& observer,
                                             const Bytes& saved_plan = {}) {
  const CaseDescription buried = prepared_for_method(description);
  if (description.options.method.value == MethodName::fdm)
    return set_up_finite_differences(buried, start_threads(), observer, saved_plan);
  start_device();  // a missing GPU shows before the meshing
  if (description.options.method.value == MethodName::trefftz) return set_up_trefftz(buried, observer);
  if (description.options.method.value == MethodName::nonconforming) return set_up_nonconforming(buried, observer);
  return set_up_finite_elements(buried, observer, saved_plan);
}

}  // namespace undula
