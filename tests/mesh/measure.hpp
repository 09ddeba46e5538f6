#pragma once

#include "mesh/geometry.hpp"

namespace undula::test {

/// The area or volume of the cells of one material, or of all.
template <int Dim>
double measure(const Mesh<Dim>& mesh, std::optional<Index> material = {}) {
  double sum = 0;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    if (!material || mesh.cell_material[cell] == *material) sum += jacobian(mesh, cell);
  }
  return sum / (Dim == 2 ? 2 : 6);
}

}  // namespace undula::test
