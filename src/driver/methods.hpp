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
                                             const Bytes& blueprint = {}) {
  const CaseDescription buried = with_porous_waves(buried_in_domain(description));
  if (description.solver.method.value == MethodName::fdm)
    return set_up_finite_differences(without_depths(buried), start_threads(), observer);
  start_device();  // a missing GPU shows before the meshing
  if (description.solver.method.value == MethodName::trefftz) return set_up_trefftz(buried, observer);
  if (description.solver.method.value == MethodName::nonconforming) return set_up_nonconforming(buried, observer);
  return set_up_finite_elements(buried, observer, blueprint);
}

}  // namespace undula
