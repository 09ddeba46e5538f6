#pragma once

#include <vector>

#include "element/generator/linear_program.hpp"
#include "element/reference_element.hpp"

namespace undula {

/// A map G from nodal values to derivatives along the reference axes, such that the stiffness is G^T (metric) G.
/// It is factored with all symmetries of the simplex: sums and differences within each orbit of nodes, one small matrix
/// for each irreducible representation, then sums and differences again.
struct FactoredGradient {
  struct Row {
    int number;
    int value;  ///< of the program
  };

  LinearProgram program;
  std::vector<std::vector<Row>> batches;  ///< rows that share their work; each batch has all axes of a mode or point
};

/// Row (mode dimension + axis) expands the derivatives in orthonormal modes. That takes the least work, but suits only
/// a uniform metric.
FactoredGradient gradient_in_modes(const ReferenceElement& element);

/// ReferenceElement::gradient, and after it the element's unresolved_modes if they are wanted.
FactoredGradient gradient_at_points(const ReferenceElement& element, bool with_unresolved_modes);

}  // namespace undula
