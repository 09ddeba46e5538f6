// Triangles for 2D layers without Gmsh, whose start would take longer than all the rest of a small run.
#pragma once

#include <optional>

#include "mesh/domain/editable_mesh.hpp"
#include "mesh/domain/outline.hpp"
#include "mesh/domain/size_grid.hpp"

namespace undula {

/// Rebay's frontal Delaunay method (1993, J. Comput. Phys. 106, 125), which is also Gmsh's. None if an outline is so
/// thin that rounding hides its shape.
std::optional<EditableMesh<2>> advance_fronts(const std::vector<Outline>& outlines, const LayerStack<2>& stack,
                                              const SizeGrid<2>& sizes);

}  // namespace undula
