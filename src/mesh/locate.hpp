#pragma once

#include <optional>
#include <vector>

#include "mesh/mesh.hpp"

namespace undula {

template <int Dim>
struct CellPoint {
  Index cell = 0;
  Eigen::Matrix<double, Dim + 1, 1> barycentric;
};

/// For each point, given from the mesh's origin, all cells that hold it or come within `slack` of it; the cell that
/// holds it best comes first. None for a point outside.
template <int Dim>
std::vector<std::vector<CellPoint<Dim>>> locate(const Mesh<Dim>& mesh, const std::vector<Point<Dim>>& points,
                                                double slack);

/// The height of the mesh's top over or under each point; none beside the mesh.
template <int Dim>
std::vector<std::optional<double>> surface_heights(const Mesh<Dim>& mesh, std::vector<Point<Dim>> points);

template <int Dim>
struct BoundaryPoint {
  Point<Dim> point;
  double distance = 0;
};

/// The nearest point on the boundaries, or only on those of one kind, if there is one closer than `reach`.
template <int Dim>
std::optional<BoundaryPoint<Dim>> nearest_boundary(const Mesh<Dim>& mesh, const Point<Dim>& point, double reach,
                                                   std::optional<BoundaryCondition> kind = std::nullopt);

}  // namespace undula
