#include "stepping/relaxation.hpp"

#include "base/quadrature.hpp"

namespace undula {

double Relaxation::interpolation(int term, double g) const {
  double product = 1;
  for (int other = 0; other < terms(); ++other) {
    if (other != term) product *= (g - exponents[other]) / (exponents[term] - exponents[other]);
  }
  return product;
}

double Relaxation::unrelaxed_factor(double g) const {
  double sum = 0;
  for (int term = 0; term < terms(); ++term) sum += interpolation(term, g) * unrelaxed[term];
  return centre_factor(g) * sum;
}

double Relaxation::weight_at(double g, int mechanism) const {
  double weighted = 0;
  double sum = 0;
  for (int term = 0; term < terms(); ++term) {
    const double own = interpolation(term, g) * unrelaxed[term];
    weighted += own * weight(term, mechanism);
    sum += own;
  }
  return weighted / sum;
}

template <typename Real>
MemoryStep<Real> memory_step(double rate_times_step) {
  const double x = rate_times_step;
  const auto factor = [x](int step) {
    const auto integrand = [&](double time) {
      double value = x * std::exp(-x * (1 - time));
      for (int other = -2; other <= 1; ++other) value *= other == step ? 1 : (time - other) / (step - other);
      return value;
    };
    return static_cast<Real>(integrate(integrand, 0.0, 1.0, 1));
  };
  return {static_cast<Real>(x), static_cast<Real>(std::exp(-x)), factor(1), factor(0), factor(-1), factor(-2)};
}

template MemoryStep<float> memory_step(double);
template MemoryStep<double> memory_step(double);

}  // namespace undula
