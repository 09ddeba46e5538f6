// How long before its centre each wavelet begins, which is its default delay.
#pragma once

#include <algorithm>

#include "survey/survey.hpp"

namespace undula {

/// Seconds. Ormsby's wavelet rings for longer the steeper its spectrum's flanks are, and is tapered off by this time.
inline double lead_time(const Source& source) {
  if (source.wavelet == WaveletShape::samples) return std::max(0.0, -source.samples->start);
  if (source.wavelet != WaveletShape::ormsby) return 1.5 / source.frequency;
  const std::array<double, 4>& f = source.corners;
  return std::max(2 / std::min(f[1] - f[0], f[3] - f[2]), 10 / f[3]);
}

}  // namespace undula
