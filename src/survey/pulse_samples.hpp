// Makes samples fit to be a source: smooth at their ends, and no wider in band than they need be.
#pragma once

#include <array>

#include "survey/survey.hpp"

namespace undula {

/// Ormsby's wavelet, with a peak of 1 at t = 0. Its tails fall only as 1 / t^2, so they are tapered by
/// erfc(10 |t| / length - 6.5) / 2, which is within 1e-6 of 1 up to 0.3 `length`, and of 0 from `length` on.
WaveletSamples ormsby_samples(const std::array<double, 4>& corners, double length);

/// Samples that stop short of 0 go on falling as they did, and fade out within about half a period.
WaveletSamples with_fading_ends(const WaveletSamples& samples);

/// No receiver hears what follows that time. It is tapered gently, so that neither its detail nor an abrupt end of the
/// table widens the band.
WaveletSamples tapered_after(const WaveletSamples& samples, double time);

/// Without the highest frequencies, which changes no value by more than a fifth of `tolerance` times the peak.
WaveletSamples band_limited(const WaveletSamples& samples, double tolerance);

}  // namespace undula
