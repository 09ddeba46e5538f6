#pragma once

#include "mesh/domain/editable_mesh.hpp"
#include "mesh/domain/size_grid.hpp"

namespace undula {

template <int Dim>
using SizesAlongAxes = std::function<Point<Dim>(const Point<Dim>&)>;

/// Lengthens the time step by moving, removing and adding vertices and by flipping edges and faces around the cells
/// that limit it. The surfaces stay where they are, and no edge grows far beyond its layer's size. Linear in time.
/// If the cells were made with other sizes than the layers', `own_sizes` gives those along each axis.
template <int Dim>
void improve(EditableMesh<Dim>& mesh, const LayerStack<Dim>& stack, const SizeGrid<Dim>& sizes,
             const std::type_identity_t<SizesAlongAxes<Dim>>& own_sizes = {});

}  // namespace undula
