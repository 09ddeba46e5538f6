// Solutions for a source exp(s t), and their sum over frequencies to traces.
#pragma once

#include <array>
#include <complex>
#include <functional>
#include <span>
#include <vector>

#include "planning/case_description.hpp"

namespace undula {

using Complex = std::complex<double>;

/// The field at one point.
struct Response {
  Complex pressure{};
  std::array<Complex, 3> displacement{};
  Complex pore_pressure{};
  std::array<Complex, 3> flow{};  ///< Biot's w

  void add(Complex factor, const Response& other) {
    pressure += factor * other.pressure;
    pore_pressure += factor * other.pore_pressure;
    for (int axis = 0; axis < 3; ++axis) {
      displacement[axis] += factor * other.displacement[axis];
      flow[axis] += factor * other.flow[axis];
    }
  }
};

/// A wavelet as a sum of terms exp(s t). The real part of s moves poles and branch points off the path of a wavenumber
/// integral, and damps the reflections that a finite number of frequencies would wrap around.
class Spectrum {
 public:
  /// Refuses a wavelet that begins before t = 0.
  Spectrum(const Source& source, double end);

  [[nodiscard]] const std::vector<Complex>& rates() const { return rates_; }

  /// The wavelet after a filter, whose value at rates()[n] is filter(n).
  [[nodiscard]] std::vector<double> filtered(const std::function<Complex(std::size_t)>& filter,
                                             std::span<const double> times) const;

 private:
  double step_;                 ///< between angular frequencies
  std::vector<Complex> rates_;  ///< s = damping - i n step, for n from 0
  std::vector<Complex> amplitudes_;
};

}  // namespace undula
