#pragma once

#include "mesh/domain/editable_mesh.hpp"
#include "mesh/domain/size_grid.hpp"

namespace undula {

/// Lengthens the time step by moving, removing and adding vertices and by flipping edges and faces around the cells
/// that limit it. The surfaces stay where they are, and no edge grows far beyond its layer's size. Linear in time.
template <int Dim>
void improve(EditableMesh<Dim>& mesh, const LayerStack<Dim>& stack, const SizeGrid<Dim>& sizes);

}  // namespace undula
