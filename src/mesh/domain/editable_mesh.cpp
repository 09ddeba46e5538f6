#include "mesh/domain/editable_mesh.hpp"

#include <Eigen/LU>

namespace undula {

template <int Dim>
Index EditableMesh<Dim>::add_vertex(const Point<Dim>& point) {
  points_.push_back(point);
  stars_.emplace_back().reserve(Dim == 2 ? 8 : 32);
  return vertex_count() - 1;
}

template <int Dim>
Index EditableMesh<Dim>::add_cell(const Cell& cell) {
  Index number = cell_count();
  if (removed_.empty()) {
    cells_.push_back(cell);
  } else {
    number = removed_.back();
    removed_.pop_back();
    cells_[number] = cell;
  }
  for (const Index vertex : cells_[number].corners) stars_[vertex].push_back(number);
  return number;
}

template <int Dim>
void EditableMesh<Dim>::remove_cell(Index number) {
  for (const Index vertex : cells_[number].corners) std::erase(stars_[vertex], number);
  cells_[number].layer = -1;
  removed_.push_back(number);
}

template <int Dim>
std::vector<Index> EditableMesh<Dim>::star(std::span<const Index> simplex) const {
  std::vector<Index> cells = stars_[simplex[0]];
  for (const Index vertex : simplex.subspan(1)) {
    std::erase_if(cells, [&](Index number) { return !has_corner(cells_[number].corners, vertex); });
  }
  return cells;
}

template <int Dim>
std::vector<Index> EditableMesh<Dim>::vertices_of(std::span<const Index> cells) const {
  std::vector<Index> vertices;
  vertices.reserve(cells.size() + Dim);
  for (const Index number : cells) {
    for (const Index vertex : cells_[number].corners) {
      if (std::ranges::find(vertices, vertex) == vertices.end()) vertices.push_back(vertex);
    }
  }
  return vertices;
}

template <int Dim>
double EditableMesh<Dim>::determinant(const Corners& corners) const {
  Eigen::Matrix<double, Dim, Dim> edges;
  for (int i = 0; i < Dim; ++i) edges.col(i) = points_[corners[i + 1]] - points_[corners[0]];
  return edges.determinant();
}

template <int Dim>
Index EditableMesh<Dim>::split(const std::array<Index, 2>& edge, const Point<Dim>& point) {
  const Index middle = add_vertex(point);
  for (const Index number : star(edge)) {
    const Cell whole = cells_[number];
    remove_cell(number);
    for (const Index end : edge) add_cell({with_corner(whole.corners, end, middle), whole.layer});
  }
  return middle;
}

template <int Dim>
Mesh<Dim> EditableMesh<Dim>::to_mesh(double unit) const {
  Mesh<Dim> mesh;
  std::vector<Index> renumbered(points_.size());
  for (Index vertex = 0; vertex < vertex_count(); ++vertex) {
    renumbered[vertex] = static_cast<Index>(mesh.vertices.size());
    if (!stars_[vertex].empty()) mesh.vertices.push_back(unit * points_[vertex]);
  }
  for (auto [corners, layer] : cells_) {
    if (layer < 0) continue;
    for (Index& vertex : corners) vertex = renumbered[vertex];
    std::ranges::sort(corners);
    mesh.cells.push_back(corners);
    mesh.cell_material.push_back(layer);
  }
  return mesh;
}

template class EditableMesh<2>;
template class EditableMesh<3>;

}  // namespace undula
