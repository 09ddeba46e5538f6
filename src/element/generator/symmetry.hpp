// The permutations of a simplex's vertices, and bases that split a space into parts which they do not mix.
#pragma once

#include <Eigen/Core>
#include <vector>

namespace undula {

/// An orthogonal matrix for each permutation, in the order of `vertex_permutations`.
using Representation = std::vector<Eigen::MatrixXd>;

Representation vertex_permutations(int dimension);

/// How the permutations act on the reference axes.
Representation axis_representation(int dimension);

/// All irreducible representations, the larger ones first.
std::vector<Representation> irreducible_representations(int dimension);

/// The action on pairs (i, j), numbered with j running fastest.
Representation tensor_product(const Representation& first, const Representation& second);

/// Takes the first member of each copy of `irreducible` in `space` to its member `partner`, and all else to zero.
Eigen::MatrixXd transfer_operator(const Representation& space, const Representation& irreducible, int partner);

/// A sparse basis, a vector a row, in which `space` is a sum of copies of the irreducible representations.
Eigen::MatrixXd adapted_basis(const Representation& space, const std::vector<Representation>& irreducibles);

}  // namespace undula
