// Electromagnetic fields reach far beyond a seismic model, so their mesh goes on through its open sides.
#pragma once

#include "nonconforming/cell_mesh.hpp"

namespace undula::nonconforming {

inline constexpr int top_side = 5;

/// In the order of ElectricBoundaries::sides. A boundary that faces along no axis counts as the top or the bottom.
int side_facing(const Vector3d& normal);

struct Padding {
  double reach = 0;   ///< m
  double growth = 1;  ///< from one cell's thickness to the next's
};

/// Whether the mesh is a box, apart from a top without overhangs.
bool can_be_padded(const Ground& ground);

/// The ground's cells keep their numbers. Above it there is air, and elsewhere each boundary's material goes on.
CellMesh padded(CellMesh mesh, const ElectricBoundaries& conditions, Padding padding);

}  // namespace undula::nonconforming
