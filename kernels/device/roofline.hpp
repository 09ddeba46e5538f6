// The two limits of this machine that a kernel's rate is compared with.
#pragma once

#include <functional>

namespace undula {

/// Each call measures once, with all threads, and returns a rate per second.
struct RooflineProbes {
  std::function<double()> streaming;      ///< entries of a[i] = b[i] * c[i] - a[i], on arrays far larger than a cache
  std::function<double()> multiply_adds;  ///< from registers
};

/// `Real` is float or double.
template <typename Real>
RooflineProbes make_roofline_probes();

}  // namespace undula
