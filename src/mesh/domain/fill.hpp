// Gmsh's part of the work.
#pragma once

#include <vector>

#include "mesh/domain/editable_mesh.hpp"
#include "mesh/domain/outline.hpp"
#include "mesh/domain/size_grid.hpp"

namespace undula {

/// Triangles in the outlines, each in its layer.
EditableMesh<2> fill_outlines(const std::vector<Outline>& outlines, const LayerStack<2>& stack,
                              const SizeGrid<2>& sizes);

/// Tetrahedra in the whole box, of the layers' sizes but all in layer 0 and heedless of the interfaces.
EditableMesh<3> fill_box(const LayerStack<3>& stack, const SizeGrid<3>& sizes);

}  // namespace undula
