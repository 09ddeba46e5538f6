#pragma once

#include <vector>

#include "element/generator/linear_program.hpp"
#include "element/reference_element.hpp"

namespace undula {

/// The map G from nodal values to the reference derivatives, each expanded in the same orthonormal modes.
/// The stiffness is G^T (metric) G, with the metric applied mode by mode.
struct ModalGradient {
  using Mode = std::vector<int>;  ///< the program's value for the derivative along each axis

  LinearProgram program;
  std::vector<std::vector<Mode>> multiplets;  ///< modes that the symmetries mix, and that share their work
};

/// Factors G with all symmetries of the simplex: sums and differences within each orbit of nodes, one small matrix for
/// each irreducible representation, then sums and differences within each multiplet.
ModalGradient factor_gradient(const ReferenceElement& element);

}  // namespace undula
