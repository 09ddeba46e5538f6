#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace undula {

/// Powers of the barycentric coordinates: {2, 1, 0} is l0^2 l1. Triangles leave the last one zero.
using Monomial = std::array<int, 4>;

/// A sum of monomials.
using Polynomial = std::vector<Monomial>;

/// The nodes at all distinct permutations of `barycentric`. An element's weights sum to 1 / dimension!.
struct Orbit {
  std::array<long double, 4> barycentric;
  long double weight;
};

/// A mass-lumped simplex: its nodes are also the points of a quadrature rule with positive weights.
struct ElementDefinition {
  std::string name;  ///< "tet3n32" has degree 3 and 32 nodes
  int dimension;
  int degree;
  bool conforming;
  bool preferred;                 ///< the one that its degree selects
  std::vector<Polynomial> space;  ///< with all permutations of the coordinates, a basis
  std::vector<Orbit> orbits;
  int stiffness_points;  ///< names its stiffness rule
};

/// A quadrature for the stiffness, with positive weights and all points inside. It keeps the element's order where the
/// density varies. For a uniform one it is exact, except on tet2n15, tet3n32 and tet4n65.
const std::vector<Orbit>& stiffness_rule(const ElementDefinition& element);

const std::vector<ElementDefinition>& element_catalogue();

/// The name must be in the catalogue.
const ElementDefinition& element_named(std::string_view name);

}  // namespace undula
