#include "fem/pictures.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "fem/dofs/skeleton.hpp"
#include "mesh/cell_material.hpp"
#include "mesh/parts.hpp"
#include "model/biot.hpp"

namespace undula {
namespace {

/// The points whose barycentric coordinates are multiples of 1 / divisions, ordered like an element's nodes.
struct Lattice {
  int divisions = 0;
  std::vector<Orbit> points;  ///< with whole numbers as coordinates

  Lattice(int dimension, int least_points) {
    while (std::ssize(points) < least_points) {
      ++divisions;
      std::vector<Orbit> orbits;
      for (int d = 0; d <= (dimension == 3 ? divisions : 0); ++d) {
        for (int c = d; c <= divisions; ++c) {
          for (int b = c; 2 * b + c + d <= divisions; ++b) {
            orbits.push_back({{1.0L * (divisions - b - c - d), 1.0L * b, 1.0L * c, 1.0L * d}, 0});
          }
        }
      }
      points = ordered_points(orbits, dimension);
    }
  }

  [[nodiscard]] Eigen::VectorXd barycentric(std::size_t point, int dimension) const {
    return Eigen::Matrix<long double, 4, 1>(points[point].barycentric.data()).cast<double>().head(dimension + 1) /
           divisions;
  }

  /// The point with the coordinates (divisions - y0, y0 - y1, y1 - y2, y2), or -1 if that is outside.
  [[nodiscard]] int find(const std::array<int, 3>& y) const {
    const std::array<long double, 4> wanted{1.0L * (divisions - y[0]), 1.0L * (y[0] - y[1]), 1.0L * (y[1] - y[2]),
                                            1.0L * y[2]};
    const auto found =
        std::find_if(points.begin(), points.end(), [&](const Orbit& one) { return one.barycentric == wanted; });
    return found == points.end() ? -1 : static_cast<int>(found - points.begin());
  }

  /// The corners of the small cells. After Freudenthal, each is a path along the edges of a cube in y.
  [[nodiscard]] std::vector<int> cells(int dimension) const {
    std::vector<int> corners;
    for (int cube = 0; cube < std::pow(divisions, dimension); ++cube) {
      std::vector<int> axes(dimension);
      std::iota(axes.begin(), axes.end(), 0);
      do {
        std::array y{cube % divisions, cube / divisions % divisions, cube / divisions / divisions};
        std::vector path{find(y)};
        for (const int axis : axes) {
          ++y[axis];
          path.push_back(find(y));
        }
        if (std::count(path.begin(), path.end(), -1) == 0) corners.insert(corners.end(), path.begin(), path.end());
      } while (std::next_permutation(axes.begin(), axes.end()));
    }
    return corners;
  }
};

/// The number of each lattice point of each cell, such that neighbours share theirs, and how many there are.
template <int Dim>
std::pair<std::vector<Index>, Index> number_lattice(const Mesh<Dim>& mesh, const Lattice& lattice) {
  const int inside = lattice.divisions - 1;
  const Skeleton skeleton = find_skeleton(mesh, inside, inside * (inside - 1) / 2);
  std::vector<Index> first(skeleton.nodes.size() + 1);
  std::inclusive_scan(skeleton.nodes.begin(), skeleton.nodes.end(), first.begin() + 1, std::plus<>(), 0);
  Index count = first.back();
  std::vector<Index> numbers;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    for (const Index entity : skeleton.of_cell(cell)) {
      for (Index point = first[entity]; point < first[entity + 1]; ++point) numbers.push_back(point);
    }
    while (numbers.size() % lattice.points.size() != 0) numbers.push_back(count++);
  }
  return {std::move(numbers), count};
}

/// Evaluates a field at the lattice points. The pressure of a solid jumps between cells, so a point shows that of its
/// last cell, or of a fluid if it touches one.
template <int Dim>
struct LatticePainter {
  Eigen::MatrixXd basis;   ///< a column for each point of a cell
  Eigen::MatrixXd slopes;  ///< and for each reference axis
  std::vector<Index> numbers{};
  Index count = 0;
  double displacement_unit = 0;
  /// For each cell, what turns the derivatives of the components into the pressure: zero in a fluid. Empty without
  /// solids.
  std::vector<Eigen::Matrix<float, Dim, Dim>> compression{};
  std::vector<float> flow_shares{};  ///< with porous rock, for each cell: how much w counts in that, beside u

  Frame operator()(const std::vector<double>& field) const {
    Frame frame{std::vector<float>(count), std::vector<float>(compression.empty() ? 0 : std::size_t{Dim} * count)};
    for (const bool solids : {true, false}) {
      const double* values = field.data();
      for (std::size_t cell = 0; cell < numbers.size() / basis.cols(); ++cell) {
        const bool solid = !compression.empty() && !compression[cell].isZero(0);
        const Eigen::Map<const Eigen::MatrixXd> nodal(values, basis.rows(),
                                                      solid ? (flow_shares.empty() ? Dim : 2 * Dim) : 1);
        values += nodal.size();
        for (int i = 0; i < basis.cols() && solid == solids; ++i) {
          const std::size_t point = numbers[cell * basis.cols() + i];
          frame.pressure[point] = solid ? 0 : basis.col(i).dot(nodal.col(0));
          for (int c = 0; c < Dim && solid; ++c) {
            frame.displacement[Dim * point + c] = displacement_unit * basis.col(i).dot(nodal.col(c));
          }
          for (int c = 0; c < nodal.cols() && solid; ++c) {
            for (int a = 0; a < Dim; ++a)
              frame.pressure[point] += (c < Dim ? 1 : flow_shares[cell]) * compression[cell](a, c % Dim) *
                                       slopes.col(Dim * i + a).dot(nodal.col(c));
          }
        }
      }
    }
    return frame;
  }

  void add_solids(const Mesh<Dim>& mesh) {
    displacement_unit = units_of(mesh).displacement();
    const bool porous = is_porous(mesh);
    for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
      const Material& material = material_of(mesh, cell);
      Eigen::Matrix<double, Dim, Dim> weights = Eigen::Matrix<double, Dim, Dim>::Zero();
      const Point<Dim> centre = mesh.origin + centroid(mesh, cell);
      if (material.phase() == Phase::solid) weights = mean_stress_weights<Dim>(material, centre);
      if (porous) flow_shares.push_back(material.pores ? biot_at(material, centre).coupling / weights(0, 0) : 0);
      compression.emplace_back((-displacement_unit / std::sqrt(jacobian(mesh, cell)) * cell_axes(mesh, cell) * weights)
                                   .template cast<float>());
    }
  }
};

}  // namespace

template <int Dim>
ModelMesh model_mesh(const Mesh<Dim>& mesh) {
  ModelMesh model;
  model.geometry.dimension = Dim;
  for (const Point<Dim>& vertex : mesh.vertices) {
    for (int axis = 0; axis < Dim; ++axis) model.geometry.points.push_back(mesh.origin[axis] + vertex[axis]);
  }
  for (const auto& cell : mesh.cells) model.geometry.cells.insert(model.geometry.cells.end(), cell.begin(), cell.end());
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) model.vp.push_back(cell_speed(mesh, cell));
  if (phases_of(mesh).front() == Phase::fluid) return model;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell)
    model.vs.push_back(cell_speed(mesh, cell, material_of(mesh, cell).vs()));
  return model;
}

template <int Dim>
std::pair<Geometry, SteppedMethod::Picture> lattice_picture(const Mesh<Dim>& mesh, const ReferenceElement& element) {
  const Lattice lattice(Dim, element.size());
  const std::size_t size = lattice.points.size();
  Eigen::MatrixXd barycentric(Dim + 1, size);
  LatticePainter<Dim> painter{.basis = Eigen::MatrixXd(element.size(), size),
                              .slopes = Eigen::MatrixXd(element.size(), Dim * size)};
  for (std::size_t i = 0; i < size; ++i) {
    barycentric.col(i) = lattice.barycentric(i, Dim);
    painter.basis.col(i) = element.basis_at(barycentric.col(i));
    painter.slopes.middleCols(Dim * i, Dim) = element.derivatives_at(barycentric.col(i)).transpose();
  }

  auto [numbers, count] = number_lattice(mesh, lattice);
  const std::vector<int> corners = lattice.cells(Dim);
  Geometry geometry;
  geometry.dimension = Dim;
  geometry.points.resize(std::size_t{Dim} * count);
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
    for (const int corner : corners) geometry.cells.push_back(numbers[cell * size + corner]);
    for (std::size_t i = 0; i < size; ++i) {
      Eigen::Map<Point<Dim>> point(&geometry.points[std::size_t{Dim} * numbers[cell * size + i]]);
      point = mesh.origin;
      for (int a = 0; a <= Dim; ++a) point += barycentric(a, i) * mesh.vertices[mesh.cells[cell][a]];
    }
  }

  painter.numbers = std::move(numbers);
  painter.count = count;
  if (phases_of(mesh).front() == Phase::solid) painter.add_solids(mesh);
  return {std::move(geometry), std::move(painter)};
}

template decltype(model_mesh<2>) model_mesh<2>;
template decltype(model_mesh<3>) model_mesh<3>;
template decltype(lattice_picture<2>) lattice_picture<2>;
template decltype(lattice_picture<3>) lattice_picture<3>;

}  // namespace undula
