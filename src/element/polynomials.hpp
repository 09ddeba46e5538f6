// Bases that are orthonormal in a quadrature rule.
#pragma once

#include "element/reference_element.hpp"

namespace undula {

/// The values of such a basis of all polynomials up to that degree: a column each, and a row for each of `points`.
Eigen::MatrixXd orthonormal_polynomials(const SimplexRule& rule, int degree, const Eigen::MatrixXd& points);

/// The columns that complete those polynomials to a basis of all values at the rule's own points.
Eigen::MatrixXd modes_beyond(const SimplexRule& rule, int degree);

/// A row for each mode that a cell holds beyond the polynomials of its degree, which gives that mode's amplitude from
/// the nodal values. No smooth wave excites them. Checkpoints store these amplitudes.
Eigen::MatrixXd unresolved_modes(const ReferenceElement& element);

}  // namespace undula
