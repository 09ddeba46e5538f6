#pragma once

#include <string>
#include <vector>

#include "element/generator/factored_gradient.hpp"

namespace undula {

/// Writes factored gradients as straight-line C++, a batch at a time so that few values are alive at once. In the
/// statements, k(i, x) stands for the number x, which is also entry i of the coefficients.
class StiffnessWriter {
 public:
  /// From u[] through G, law() and G^T to f[].
  std::string stiffness(const FactoredGradient& gradient, int dimension);
  /// From u[] to d[row].
  std::string gradient(const FactoredGradient& gradient);
  /// From d[row] to f[].
  std::string transposed(const FactoredGradient& gradient);

  [[nodiscard]] const std::vector<double>& coefficients() const { return coefficients_; }

 private:
  std::vector<double> coefficients_;
};

}  // namespace undula
