#include "trefftz/slab_mesh.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace undula::trefftz {
namespace {

MatrixXd columns_of(const MatrixXd& vertices, std::span<const Index> numbers) {
  MatrixXd corners(vertices.rows(), numbers.size());
  for (int i = 0; i < corners.cols(); ++i) corners.col(i) = vertices.col(numbers[i]);
  return corners;
}

/// By Gram and Schmidt's method: the edges, and then the way out from the corner behind the face.
MatrixXd frame_of(const MatrixXd& corners, const VectorXd& behind) {
  MatrixXd frame = corners.colwise() - corners.col(0);
  frame.col(0) = corners.col(0) - behind;
  for (Eigen::Index i = frame.cols() - 1; i >= 0; --i) {
    for (Eigen::Index j = i + 1; j < frame.cols(); ++j) frame.col(i) -= frame.col(i).dot(frame.col(j)) * frame.col(j);
    frame.col(i).normalize();
  }
  return frame;
}

double volume_of(const Cell& cell) {
  double volume = 0;
  for (const MatrixXd& simplex : cell.simplices) volume += measure_of(simplex);
  return volume;
}

}  // namespace

double SlabMesh::size_of(Index cell) const {
  const double regular = std::sqrt((dimension + 1) / std::pow(2, dimension)) / std::tgamma(dimension + 1);
  return std::pow(volume_of(cells[cell]) / regular, 1.0 / dimension);
}

double SlabMesh::shortest_crossing() const {
  double shortest = HUGE_VAL;
  for (const Cell& cell : cells) {
    const double volume = volume_of(cell);
    for (const Index face : cell.faces) {
      shortest = std::min(shortest, dimension * volume / measure_of(faces[face].corners) / cell.medium.vp);
    }
  }
  return shortest;
}

SlabMesh connect_simplices(const MatrixXd& vertices, std::span<const Index> simplices,
                           const std::vector<CellMedium>& media,
                           const std::function<BoundaryCondition(std::span<const Index>)>& condition_of) {
  SlabMesh mesh{static_cast<int>(vertices.rows()), {}, {}};
  for (const CellMedium& medium : media) mesh.cells.push_back({{}, medium});
  const auto add_face = [&](const Face& face) {
    for (const Index cell : face.cells) {
      if (cell >= 0) mesh.cells[cell].faces.push_back(static_cast<Index>(mesh.faces.size()));
    }
    mesh.faces.push_back(face);
  };

  std::map<std::vector<Index>, Face> unmatched;
  for (std::size_t first = 0; first < simplices.size(); first += mesh.dimension + 1) {
    const std::span<const Index> simplex = simplices.subspan(first, mesh.dimension + 1);
    const auto cell = static_cast<Index>(first / (simplices.size() / media.size()));
    mesh.cells[cell].simplices.push_back(columns_of(vertices, simplex));
    for (const Index behind : simplex) {
      std::vector<Index> facet(simplex.begin(), simplex.end());
      std::erase(facet, behind);
      std::ranges::sort(facet);
      if (auto match = unmatched.extract(facet)) {
        match.mapped().cells[1] = cell;
        if (match.mapped().cells[0] != cell) add_face(match.mapped());
      } else {
        const MatrixXd corners = columns_of(vertices, facet);
        unmatched.emplace(facet, Face{corners, frame_of(corners, vertices.col(behind)), {cell, -1}});
      }
    }
  }
  for (auto& [facet, face] : unmatched) {
    face.condition = condition_of(facet);
    add_face(face);
  }
  return mesh;
}

SlabMesh line_mesh(const std::vector<double>& ends, const std::vector<CellMedium>& media,
                   std::array<BoundaryCondition, 2> conditions) {
  std::vector<Index> segments;
  for (Index i = 0; i < std::ssize(media); ++i) segments.insert(segments.end(), {i, i + 1});
  return connect_simplices(Eigen::Map<const MatrixXd>(ends.data(), 1, std::ssize(ends)), segments, media,
                           [&](std::span<const Index> end) { return conditions[end[0] == 0 ? 0 : 1]; });
}

}  // namespace undula::trefftz
