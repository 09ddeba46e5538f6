#include "exact/spectra.hpp"

#include <algorithm>
#include <numbers>

#include "survey/wavelet.hpp"

namespace undula {

Spectrum::Spectrum(const Source& source, double end) {
  const Wavelet wavelet(source);
  if (wavelet.cut_off() > 1e-4) {
    refuse(source.place, "this model has no exact solution for a wavelet that is cut off at t = 0; use delay = {:.3g}",
           wavelet.sufficient_delay());
  }
  const double period = 3 * std::max(end, 2 * wavelet.half_length());
  const double damping = 18 / period;
  step_ = 2 * std::numbers::pi / period;
  for (int n = 0; n * step_ < wavelet.highest_omega(); ++n) {
    const auto [real, imaginary] = wavelet.transform(n * step_, damping);
    rates_.emplace_back(damping, -n * step_);
    amplitudes_.push_back((n == 0 ? 1 : 2) / period * Complex(real, imaginary));
  }
}

std::vector<double> Spectrum::filtered(const std::function<Complex(std::size_t)>& filter,
                                       std::span<const double> times) const {
  std::vector<Complex> terms = amplitudes_;
  for (std::size_t n = 0; n < terms.size(); ++n) terms[n] *= filter(n);
  std::vector<double> trace;
  for (const double time : times) {
    const Complex turn = std::polar(1.0, -step_ * time);
    Complex sum = 0;
    for (std::size_t n = terms.size(); n-- > 0;) sum = sum * turn + terms[n];
    trace.push_back(sum.real() * std::exp(rates_.front().real() * time));
  }
  return trace;
}

}  // namespace undula
