#include "nonconforming/maxwell_space.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "nonconforming/padding.hpp"

namespace undula::nonconforming {

MaxwellSpace::MaxwellSpace(CellMesh mesh, const ElectricBoundaries& conditions, Mode mode)
    : mesh_(std::move(mesh)),
      conditions_(conditions),
      across_(mode == Mode::shte),
      edges_(number_parts(mesh_, mesh_.shape->edges)) {
  for (const Face& face : faces_of(number_parts(mesh_, mesh_.shape->faces))) {
    if (face.is_boundary()) boundary_.push_back(face.inner);
  }
  const double gauss = std::sqrt(1.0 / 12);
  if (mesh_.shape->dimension == 2) {
    samples_ = {{1}};
  } else if (mesh_.shape->is_box) {
    samples_ = {{0, -gauss}, {0, gauss}, {1, -gauss}, {1, gauss}, {2, -gauss}, {2, gauss}};
  } else {
    samples_ = {{0}, {1}, {2}};
  }
}

std::vector<Index> MaxwellSpace::unknowns(Index cell) const {
  std::vector<Index> numbers(edges_.of_cell(cell).begin(), edges_.of_cell(cell).end());
  const auto count = static_cast<Index>(samples_.size());
  for (Index i = 0; i < count; ++i) numbers.push_back(edges() + cell * count + i);
  return numbers;
}

MaxwellSpace::Coefficients MaxwellSpace::coefficients(Index cell, bool on_edges) const {
  if (on_edges == across_) return {vacuum_permeability, 0};
  const Electrics& electrics = *mesh_.material_of(cell).electrics;
  return {electrics.permittivity * vacuum_permittivity, electrics.conductivity};
}

// A boundary on which X vanishes has a huge ratio, which costs a Cholesky factor no accuracy.
double MaxwellSpace::boundary_ratio(Index cell, ElectricCondition condition) const {
  const double of_wave = std::sqrt(coefficients(cell, true).inertia / coefficients(cell, false).inertia);
  if (condition == ElectricCondition::open) return of_wave;
  return (condition == ElectricCondition::insulating) == across_ ? 1e14 * of_wave : 0;
}

Matrix3Xd MaxwellSpace::oriented(Index cell, Matrix3Xd functions) const {
  const std::span<const Index> corners = mesh_.corners_of(cell);
  for (int i = 0; const std::vector<int>& edge : mesh_.shape->edges)
    functions.col(i++) *= corners[edge[0]] < corners[edge[1]] ? 1 : -1;
  return functions;
}

MatrixXd MaxwellSpace::field(Index number, const Vector3d& point, bool on_edges) const {
  const Cell cell = mesh_.cell(number);
  const auto first_sample = static_cast<int>(edges_.each);
  MatrixXd values = MatrixXd::Zero(3, first_sample + std::ssize(samples_));
  if (on_edges) {
    values.leftCols(first_sample) = oriented(number, cell.edge_functions(point));
    return values;
  }
  for (int i = first_sample; const auto& [axis, offset] : samples_) {
    const double share = offset == 0 ? 1 : (1 + (point - cell.centre())[axis] / (offset * cell.lengths()[axis])) / 2;
    values(axis, i++) = across_ ? -share : share;
  }
  return values;
}

MatrixXd MaxwellSpace::electric(Index cell, const Vector3d& point) const { return field(cell, point, !across_); }

MatrixXd MaxwellSpace::magnetic(Index cell, const Vector3d& point) const { return field(cell, point, across_); }

Matrix3Xd MaxwellSpace::traces(const CellFace& face, const Cell& cell, const Vector3d& point) const {
  const Vector3d normal = cell.normal(face.local);
  Matrix3Xd functions = oriented(face.cell, cell.edge_functions(point));
  for (int i = 0; i < functions.cols(); ++i) {
    const bool in_face = std::ranges::includes(mesh_.shape->faces[face.local], mesh_.shape->edges[i]);
    functions.col(i) = (in_face ? 1 : 0) * (functions.col(i) - normal.dot(functions.col(i)) * normal);
  }
  return functions;
}

MaxwellMatrices MaxwellSpace::assemble() const {
  const auto count = static_cast<Index>(samples_.size());
  SparseSum inertia(edges(), edges());
  SparseSum loss(edges(), edges());
  SparseSum curl(size() - edges(), edges());
  VectorXd cell_inertia(size() - edges());
  VectorXd cell_loss(size() - edges());
  const auto integral_of_squares = [](const std::vector<WeightedPoint>& rule, const auto& functions) {
    MatrixXd values(functions(rule.front().point).cols(), 3 * rule.size());
    for (int q = 0; q < std::ssize(rule); ++q)
      values.middleCols<3>(3 * q) = std::sqrt(rule[q].weight) * functions(rule[q].point).transpose();
    return MatrixXd(values * values.transpose());
  };
  for (Index number = 0; number < cells(); ++number) {
    const Cell cell = mesh_.cell(number);
    const MatrixXd mass = integral_of_squares(cell.rule(Exactness::linear), [&](const Vector3d& point) {
      return oriented(number, cell.edge_functions(point));
    });
    inertia.add(edges_.of_cell(number), coefficients(number, true).inertia * mass);
    loss.add(edges_.of_cell(number), coefficients(number, true).loss * mass);
    for (Index row = number * count; const auto& [axis, offset] : samples_) {
      const double weight = cell.volume() / (offset == 0 ? 1 : 2);
      const Vector3d point = cell.centre() + offset * cell.lengths()[axis] * Vector3d::Unit(axis);
      curl.add({&row, 1}, edges_.of_cell(number), weight * oriented(number, cell.edge_curls(point)).row(axis));
      cell_inertia[row] = weight * coefficients(number, false).inertia;
      cell_loss[row++] = weight * coefficients(number, false).loss;
    }
  }
  for (const CellFace& face : boundary_) {
    const Cell cell = mesh_.cell(face.cell);
    const double ratio = boundary_ratio(face.cell, conditions_.sides[side_facing(cell.normal(face.local))]);
    const auto along = [&](const Vector3d& point) { return traces(face, cell, point); };
    loss.add(edges_.of_cell(face.cell),
             ratio * integral_of_squares(cell.face_rule(face.local, Exactness::linear), along));
  }
  return {inertia.take(), loss.take(), curl.take(), cell_inertia, cell_loss};
}

// Beyond the boundary H is zero, so under the sheet it is  normal x current.
void MaxwellSpace::add_sheet(const Vector3d& current, Index source, SparseSum& loads) const {
  for (const CellFace& face : boundary_) {
    const Cell cell = mesh_.cell(face.cell);
    const Vector3d normal = cell.normal(face.local);
    if (side_facing(normal) != top_side) continue;
    const Vector3d load =
        across_ ? Vector3d(boundary_ratio(face.cell, ElectricCondition::insulating) * normal.cross(current))
                : Vector3d(-current);
    for (const auto& [point, weight] : cell.face_rule(face.local, Exactness::linear))
      loads.add(edges_.of_cell(face.cell), {&source, 1},
                weight * traces(face, cell, point).transpose().lazyProduct(load));
  }
}

}  // namespace undula::nonconforming
