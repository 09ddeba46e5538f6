// The mesh and the field, in the form that a result keeps for viewers.
#pragma once

#include <utility>

#include "fem/assembly/discretisation.hpp"
#include "planning/method.hpp"

namespace undula {

template <int Dim>
ModelMesh model_mesh(const Mesh<Dim>& mesh);

/// Divides every cell evenly, into small cells with at least as many corners as the element has nodes. Returns them,
/// and the function that evaluates a field at their corners, given the values at all nodes cell by cell.
template <int Dim>
std::pair<Geometry, SteppedMethod::Picture> lattice_picture(const Mesh<Dim>& mesh, const ReferenceElement& element);

}  // namespace undula
