#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "mesh/mesh.hpp"

namespace undula {

template <std::size_t Count>
bool has_corner(const std::array<Index, Count>& corners, Index vertex) {
  return std::ranges::find(corners, vertex) != corners.end();
}

/// The same corners in the same order, but for one.
template <std::size_t Count>
std::array<Index, Count> with_corner(std::array<Index, Count> corners, Index before, Index after) {
  std::ranges::replace(corners, before, after);
  return corners;
}

/// A mesh for local changes: it knows the cells around each vertex, and reuses the numbers of removed cells.
template <int Dim>
class EditableMesh {
 public:
  using Corners = std::array<Index, Dim + 1>;

  struct Cell {
    Corners corners;  ///< in an order that makes the volume positive
    int layer = 0;    ///< negative once removed
  };

  [[nodiscard]] Index vertex_count() const { return static_cast<Index>(points_.size()); }
  [[nodiscard]] const Point<Dim>& point(Index vertex) const { return points_[vertex]; }
  Index add_vertex(const Point<Dim>& point);
  void move(Index vertex, const Point<Dim>& point) { points_[vertex] = point; }

  [[nodiscard]] Index cell_count() const { return static_cast<Index>(cells_.size()); }  ///< removed ones too
  [[nodiscard]] const Cell& cell(Index number) const { return cells_[number]; }
  Index add_cell(const Cell& cell);
  void remove_cell(Index number);
  void set_layer(Index number, int layer) { cells_[number].layer = layer; }

  /// The cells that have the vertex.
  [[nodiscard]] const std::vector<Index>& star(Index vertex) const { return stars_[vertex]; }

  /// The cells that have all the vertices of a simplex.
  [[nodiscard]] std::vector<Index> star(std::span<const Index> simplex) const;

  /// The vertices of these cells, each once.
  [[nodiscard]] std::vector<Index> vertices_of(std::span<const Index> cells) const;

  /// Dim! times the signed volume.
  [[nodiscard]] double determinant(const Corners& corners) const;

  /// Halves the cells around an edge at a new vertex, which it returns.
  Index split(const std::array<Index, 2>& edge, const Point<Dim>& point);

  /// Its vertices times `unit`, its cells and their layers, without what was removed.
  [[nodiscard]] Mesh<Dim> to_mesh(double unit) const;

 private:
  std::vector<Point<Dim>> points_;
  std::vector<std::vector<Index>> stars_;
  std::vector<Cell> cells_;
  std::vector<Index> removed_;
};

}  // namespace undula
