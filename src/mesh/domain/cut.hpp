#pragma once

#include "mesh/domain/editable_mesh.hpp"
#include "mesh/domain/layer_stack.hpp"

namespace undula {

/// Divides a mesh of the whole box into the layers, and removes what lies above the topography.
/// Every step keeps the mesh valid, however the surfaces meet. It leaves thin cells for `improve`.
void cut_into_layers(EditableMesh<3>& mesh, const LayerStack<3>& stack);

}  // namespace undula
