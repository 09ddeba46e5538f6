// Small meshes of the unit box that need no Gmsh.
#pragma once

#include <algorithm>
#include <numeric>
#include <random>

#include "fem/assembly/discretisation.hpp"
#include "mesh/topology.hpp"

namespace undula::test {

struct MeshRecipe {
  int cells_per_side = 4;
  unsigned seed = 1;
  double jitter = 0.2;  ///< of inner vertices, in cells
  bool uniform = true;  ///< vp = rho = 1, or else one of three materials at random
  BoundaryCondition top = BoundaryCondition::rigid;
};

/// Cubes cut into simplices along their diagonal, with moved vertices in a random numbering. All but the top is rigid.
template <int Dim>
Mesh<Dim> random_mesh(const MeshRecipe& recipe) {
  std::mt19937 random(recipe.seed);
  std::uniform_real_distribution<double> shift(-recipe.jitter, recipe.jitter);
  const int n = recipe.cells_per_side;
  const std::array stride{1, n + 1, (n + 1) * (n + 1), (n + 1) * (n + 1) * (n + 1)};
  std::vector<Index> number(stride[Dim]);
  std::iota(number.begin(), number.end(), 0);
  std::shuffle(number.begin(), number.end(), random);

  Mesh<Dim> mesh;
  mesh.materials = {isotropic_material(1, 1), isotropic_material(1.7, 2.5), isotropic_material(0.8, 0.3)};
  mesh.vertices.resize(number.size());
  for (int corner = 0; corner < stride[Dim]; ++corner) {
    bool has_cube = true;
    for (int axis = 0; axis < Dim; ++axis) {
      const int index = corner / stride[axis] % (n + 1);
      mesh.vertices[number[corner]][axis] = (index + (index % n == 0 ? 0 : shift(random))) / n;
      has_cube &= index < n;
    }
    if (!has_cube) continue;
    std::vector<int> axes(Dim);
    std::iota(axes.begin(), axes.end(), 0);
    do {
      std::vector<Index> path{number[corner]};
      for (int step = 0, at = corner; step < Dim; ++step) path.push_back(number[at += stride[axes[step]]]);
      std::sort(path.begin(), path.end());
      std::copy(path.begin(), path.end(), mesh.cells.emplace_back().begin());
      mesh.cell_material.push_back(recipe.uniform ? 0 : static_cast<Index>(random() % 3));
    } while (std::next_permutation(axes.begin(), axes.end()));
  }
  for (const auto& facet : outer_facets(mesh)) {
    mesh.boundary.push_back(
        {facet.vertices, outward_normal(mesh, facet)[Dim - 1] > 0.9 ? recipe.top : BoundaryCondition::rigid});
  }
  return mesh;
}

/// Calls visit(cell, node, dof, point) for every node of every cell.
template <int Dim, typename Visit>
void for_each_node(const Mesh<Dim>& mesh, const Discretisation& discretisation, Visit visit) {
  std::vector<DofIndex> dofs(discretisation.element.size());
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    discretisation.dof_map.find_dofs(discretisation.dof_map.cell_position[cell], dofs);
    for (int node = 0; node < discretisation.element.size(); ++node) {
      Point<Dim> point = Point<Dim>::Zero();
      for (int a = 0; a <= Dim; ++a)
        point += discretisation.element.nodes()(node, a) * mesh.vertices[mesh.cells[cell][a]];
      visit(cell, node, dofs[node], point);
    }
  }
}

}  // namespace undula::test
