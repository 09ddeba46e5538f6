#include "nonconforming/padding.hpp"

#include <algorithm>
#include <cmath>

#include "model/box.hpp"

namespace undula::nonconforming {
namespace {

/// Joins a face to its copy by one box, or by simplices. Those of neighbours fit, since the face's vertices ascend.
void add_prism(CellMesh& mesh, int side, const std::vector<Index>& near, const std::vector<Index>& far,
               Index material) {
  const Shape& shape = *mesh.shape;
  if (shape.is_box) {
    const int bit = 1 << std::min(side / 2, shape.dimension - 1);
    for (int corner = 0; corner < shape.corners; ++corner) {
      const bool is_far = ((corner & bit) != 0) == (side % 2 == 1);
      mesh.corners.push_back((is_far ? far : near)[corner % bit + corner / (2 * bit) * bit]);
    }
    mesh.cell_material.push_back(material);
    return;
  }
  for (int pivot = 0; pivot < shape.dimension; ++pivot) {
    mesh.corners.insert(mesh.corners.end(), near.begin(), near.begin() + pivot + 1);
    mesh.corners.insert(mesh.corners.end(), far.begin() + pivot, far.end());
    mesh.cell_material.push_back(material);
  }
}

void extrude(CellMesh& mesh, int side, Padding padding, Index air) {
  std::vector<CellFace> facets;
  std::vector<Index> vertices;
  double thickness = HUGE_VAL;
  for (const Face& face : faces_of(number_parts(mesh, mesh.shape->faces))) {
    if (!face.is_boundary()) continue;
    const Cell cell = mesh.cell(face.inner.cell);
    if (side_facing(cell.normal(face.inner.local)) != side) continue;
    facets.push_back(face.inner);
    thickness = std::min(thickness, cell.lengths()[side / 2]);
    for (const int corner : mesh.shape->faces[face.inner.local])
      vertices.push_back(mesh.corners_of(face.inner.cell)[corner]);
  }
  std::ranges::sort(vertices);
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());

  const Vector3d outward = (side % 2 == 0 ? -1 : 1) * Vector3d::Unit(side / 2);
  const auto first_new = static_cast<Index>(mesh.vertices.size());
  const auto count = static_cast<Index>(vertices.size());
  Index layers = 0;
  for (double offset = 0; offset < padding.reach; thickness *= padding.growth, ++layers) {
    offset += thickness;
    for (const Index vertex : vertices) {
      const Vector3d moved = mesh.vertices[vertex] + offset * outward;
      mesh.vertices.push_back(moved);
    }
  }
  for (const auto& [cell, local] : facets) {
    std::vector<Index> near;
    for (const int corner : mesh.shape->faces[local]) near.push_back(mesh.corners_of(cell)[corner]);
    if (!mesh.shape->is_box) std::ranges::sort(near);
    std::vector<Index> far = near;
    for (Index& vertex : far) vertex = first_new + (std::ranges::lower_bound(vertices, vertex) - vertices.begin());
    for (Index layer = 0; layer < layers; ++layer) {
      add_prism(mesh, side, near, far, side == top_side ? air : mesh.cell_material[cell]);
      near = far;
      for (Index& vertex : far) vertex += count;
    }
  }
}

}  // namespace

int side_facing(const Vector3d& normal) {
  const int axis = std::abs(normal.z()) > 1e-4 ? 2 : std::abs(normal.y()) > std::abs(normal.x()) ? 1 : 0;
  return 2 * axis + (normal[axis] > 0 ? 1 : 0);
}

bool can_be_padded(const Ground& ground) {
  const Box<3> box = box_around(ground.mesh.vertices);
  return std::ranges::all_of(ground.faces, [&](const Face& face) {
    if (!face.is_boundary()) return true;
    const Cell cell = ground.mesh.cell(face.inner.cell);
    const int side = side_facing(cell.normal(face.inner.local));
    const double gap = cell.face_centre(face.inner.local)[side / 2] - (side % 2 == 0 ? box.low : box.high)[side / 2];
    return side == top_side || std::abs(gap) <= 1e-6 * (box.high - box.low).maxCoeff();
  });
}

CellMesh padded(CellMesh mesh, const ElectricBoundaries& conditions, Padding padding) {
  const auto air = static_cast<Index>(mesh.materials.size());
  mesh.materials.emplace_back().electrics = Electrics{};
  for (int side = top_side; side >= 0; --side) {
    if (conditions.sides[side] == ElectricCondition::open && (mesh.shape->dimension == 3 || side / 2 != 1))
      extrude(mesh, side, padding, air);
  }
  return mesh;
}

}  // namespace undula::nonconforming
