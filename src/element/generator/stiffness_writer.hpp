#pragma once

#include <string>
#include <vector>

#include "element/generator/modal_gradient.hpp"

namespace undula {

struct StiffnessSource {
  std::string body;                  ///< statements that take u[] through law() to f[]
  std::vector<double> coefficients;  ///< k(i, x) in the body stands for x, which is also entry i here
};

/// Writes G, the law and G^T as straight-line C++, a multiplet at a time so that few values are alive at once.
StiffnessSource write_stiffness(const ModalGradient& gradient);

}  // namespace undula
