#pragma once

#include <algorithm>
#include <vector>

namespace undula {

/// The matrix that Lanczos's method builds. Its largest eigenvalue must be positive. That of coupled fluids and solids
/// has negative ones too, for which `smallest_eigenvalue` gives zero.
/// Time steps follow from its eigenvalues, and checkpoints of finite differences and nonconforming elements hold a hash
/// of the step's bits. A solver that rounds differently, such as Eigen's, would keep them from resuming.
struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> beside{0};  ///< entry i couples rows i - 1 and i

  [[nodiscard]] double largest_eigenvalue() const { return outer_eigenvalue(1); }
  [[nodiscard]] double smallest_eigenvalue() const { return outer_eigenvalue(-1); }

 private:
  [[nodiscard]] double largest_beside() const {
    return *std::max_element(beside.begin(), beside.begin() + diagonal.size());
  }

  /// x lies beyond all eigenvalues, on the side of that sign, if sign (x - T) has positive pivots.
  [[nodiscard]] bool is_beyond(double x, int sign) const {
    double pivot = 1;
    for (std::size_t i = 0; i < diagonal.size() && pivot > 0; ++i)
      pivot = sign * (x - diagonal[i]) - beside[i] * beside[i] / pivot;
    return pivot > 0;
  }

  [[nodiscard]] double outer_eigenvalue(int sign) const {
    double low = 0;
    // Gershgorin's bound. Without negative eigenvalues, no entry beside the diagonal exceeds the largest on it.
    double high = std::max(3 * std::ranges::max(diagonal), std::ranges::max(diagonal) + 2 * largest_beside());
    for (int halving = 0; halving < 50; ++halving)
      (is_beyond((low + high) / 2, sign) == (sign > 0) ? high : low) = (low + high) / 2;
    return high;
  }
};

}  // namespace undula
