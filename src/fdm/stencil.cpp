#include "fdm/stencil.hpp"

#include <cmath>

namespace undula {

// The paper's w_k with its sign turned, summed in closed form: 2 (-1)^(k+1) r!^2 / (k^2 (r - k)! (r + k)!).
std::vector<double> stencil_weights(int order) {
  const int radius = order / 2;
  std::vector<double> weights;
  double ratio = -2;
  for (int k = 1; k <= radius; ++k) {
    ratio *= -(radius - k + 1.0) / (radius + k);
    weights.push_back(ratio / (k * k));
  }
  return weights;
}

double stencil_wavenumber(const std::vector<double>& weights, double wavenumber) {
  double squared = 0;
  for (std::size_t k = 1; k <= weights.size(); ++k)
    squared += 4 * weights[k - 1] * std::pow(std::sin(k * wavenumber / 2), 2);
  return std::sqrt(squared);
}

}  // namespace undula
