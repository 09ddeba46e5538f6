#include "nonconforming/cell_mesh.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "mesh/topology.hpp"

namespace undula::nonconforming {

Cell CellMesh::cell(Index number) const {
  Matrix3Xd points(3, shape->corners);
  for (int i = 0; const Index vertex : corners_of(number)) points.col(i++) = vertices[vertex];
  return {*shape, std::move(points)};
}

Parts number_parts(const CellMesh& mesh, const std::vector<std::vector<int>>& parts) {
  std::vector<std::pair<std::array<Index, 4>, Index>> uses;
  uses.reserve(mesh.size() * parts.size());
  for (Index cell = 0; cell < mesh.size(); ++cell) {
    for (const std::vector<int>& part : parts) {
      std::array<Index, 4> vertices{-1, -1, -1, -1};
      for (std::size_t i = 0; i < part.size(); ++i) vertices[i] = mesh.corners_of(cell)[part[i]];
      uses.emplace_back(ascending(vertices), static_cast<Index>(uses.size()));
    }
  }
  std::ranges::sort(uses);
  Parts numbered{0, parts.size(), std::vector<Index>(uses.size())};
  std::vector<Index>& numbers = numbered.numbers;  // at first, each part's earliest use
  for (std::size_t i = 0; i < uses.size(); ++i) {
    numbers[uses[i].second] =
        i > 0 && uses[i].first == uses[i - 1].first ? numbers[uses[i - 1].second] : uses[i].second;
  }
  for (Index use = 0; use < std::ssize(numbers); ++use)
    numbers[use] = numbers[use] == use ? numbered.count++ : numbers[numbers[use]];
  return numbered;
}

std::vector<Face> faces_of(const Parts& numbers) {
  std::vector<Face> faces(numbers.count);
  for (std::size_t use = 0; use < numbers.numbers.size(); ++use) {
    Face& face = faces[numbers.numbers[use]];
    CellFace& side = face.inner.cell < 0 ? face.inner : face.outer;
    side = {static_cast<Index>(use / numbers.each), static_cast<int>(use % numbers.each)};
  }
  return faces;
}

template <int Dim>
Mesh<Dim> grid_mesh(const std::array<std::vector<double>, Dim>& lines) {
  std::array<Index, Dim + 1> strides{1};
  for (int axis = 0; axis < Dim; ++axis) strides[axis + 1] = strides[axis] * static_cast<Index>(lines[axis].size());
  Mesh<Dim> mesh;
  mesh.vertices.resize(strides[Dim]);
  for (Index vertex = 0; vertex < strides[Dim]; ++vertex) {
    bool starts_box = true;
    for (int axis = 0; axis < Dim; ++axis) {
      const Index line = vertex % strides[axis + 1] / strides[axis];
      mesh.vertices[vertex][axis] = lines[axis][line];
      starts_box = starts_box && line + 1 < std::ssize(lines[axis]);
    }
    std::array<int, Dim> path{};
    std::iota(path.begin(), path.end(), 0);
    for (bool more = starts_box; more; more = std::ranges::next_permutation(path).found) {
      Simplex<Dim + 1>& cell = mesh.cells.emplace_back();
      cell[0] = vertex;
      for (int i = 0; i < Dim; ++i) cell[i + 1] = cell[i] + strides[path[i]];
    }
  }
  mesh.cell_material.resize(mesh.cells.size());
  for (const OuterFacet<Dim>& facet : outer_facets(mesh)) mesh.boundary.push_back({facet.vertices});
  return mesh;
}

template <int Dim>
Ground ground_of(const Mesh<Dim>& mesh, bool boxes) {
  CellMesh cells{.shape = &shape_of(Dim, boxes), .materials = mesh.materials};
  for (const Point<Dim>& vertex : mesh.vertices) cells.vertices.push_back(in_space<Dim>(vertex));
  const std::size_t each = boxes ? simplices_in_box(Dim) : 1;
  std::vector<Index> corners;
  for (std::size_t first = 0; first < mesh.cells.size(); first += each) {
    corners.clear();
    for (const auto& simplex : std::span(mesh.cells).subspan(first, each))
      corners.insert(corners.end(), simplex.begin(), simplex.end());
    std::ranges::sort(corners);
    std::ranges::unique_copy(corners, std::back_inserter(cells.corners));
    cells.cell_material.push_back(mesh.cell_material[first]);
  }

  Parts numbers = number_parts(cells, cells.shape->faces);
  std::vector<Face> faces = faces_of(numbers);
  std::map<Simplex<Dim>, BoundaryCondition> conditions;
  for (const auto& [vertices, condition] : mesh.boundary) conditions[vertices] = condition;
  for (Face& face : faces) {
    if (!face.is_boundary()) continue;
    const std::vector<int>& local = cells.shape->faces[face.inner.local];
    Simplex<Dim> facet{};  // of a brick's face, one half
    for (int i = 0; i < Dim; ++i) facet[i] = cells.corners_of(face.inner.cell)[i + 1 < Dim ? local[i] : local.back()];
    face.condition = conditions.at(facet);
  }
  return {std::move(cells), std::move(numbers), std::move(faces)};
}

template decltype(grid_mesh<2>) grid_mesh<2>;
template decltype(grid_mesh<3>) grid_mesh<3>;
template decltype(ground_of<2>) ground_of<2>;
template decltype(ground_of<3>) ground_of<3>;

}  // namespace undula::nonconforming
