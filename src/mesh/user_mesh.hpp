#pragma once

#include <optional>

#include "mesh/mesh.hpp"

namespace undula {

[[nodiscard]] inline bool is_geometry(const MeshFile& description) {
  return description.file.extension() == ".geo" || description.file.extension() == ".GEO";
}

/// Reads an MSH file, or meshes a .geo with cells no larger than `geo_size` (m), and gives it its materials and
/// boundaries.
template <int Dim>
Mesh<Dim> load_user_mesh(const MeshFile& description, const Boundaries& boundary, std::optional<double> geo_size,
                         const Observer& observer);

}  // namespace undula
