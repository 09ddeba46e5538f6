#include <algorithm>
#include <limits>

#include "fem/assembly/assembly.hpp"
#include "fem/assembly/cell_average.hpp"
#include "mesh/cell_material.hpp"
#include "model/biot.hpp"

namespace undula {
namespace {

/// How many samples of a grid lie in the cell. Along an axis on which they are further apart, they count as one.
template <int Dim>
double grid_samples_in(const Mesh<Dim>& mesh, Index cell, const Property& property) {
  if (!property.varies()) return 0;
  const double size = cell_size(mesh, cell);
  double samples = jacobian(mesh, cell) / (Dim == 2 ? 2 : 6);
  for (const double spacing : property.grid()->spacing) samples /= std::min(spacing, size);
  return samples;
}

/// `function` takes a point in the user's coordinates.
template <int Dim, typename Function>
Eigen::VectorXd averaged(const Mesh<Dim>& mesh, Index cell, CellAverage& average, Function function) {
  const Material& material = material_of(mesh, cell);
  const Eigen::Matrix<double, Dim, Dim + 1> corners = user_corners(mesh, cell);
  double details = 0;
  for (const Property& property : material.values()) details = std::max(details, grid_samples_in(mesh, cell, property));
  return average.values(details, [&](const Eigen::MatrixXd& points) {
    Eigen::VectorXd samples(points.cols());
    for (int i = 0; i < samples.size(); ++i)
      samples[i] = function(Point<Dim>(corners * points.col(i).template head<Dim + 1>()));
    return samples;
  });
}

/// Where the plain patches end, and where those of varying moduli begin.
PointwiseShape pointwise_shape(bool fused, const Discretisation& discretisation) {
  const std::vector<std::uint8_t>& kinds = discretisation.kinds;
  const DofMap& dof_map = discretisation.dof_map;
  const ReferenceElement& element = discretisation.element;
  const LawName of_solid = discretisation.porous ? LawName::porous : LawName::elastic;
  PointwiseShape shape{.law = discretisation.phase == Phase::solid ? of_solid : LawName::acoustic,
                       .components = discretisation.components(),
                       .dimension = element.dimension(),
                       .nodes = element.size(),
                       .edge_nodes = element.nodes_inside(2),
                       .face_nodes = element.dimension() == 3 ? element.nodes_inside(3) : 0,
                       .interior_nodes = element.interior_nodes(),
                       .entities = static_cast<int>(dof_map.local_nodes.size()),
                       .points = static_cast<int>(element.stiffness_rule().weights.size())};
  const auto first_with = [&](std::uint8_t kind) {
    const auto cell = std::ranges::find_if(dof_map.cell_at, [&](Index one) { return kinds[one] >= kind; });
    const PatchLayout& layout = dof_map.layout;
    if (cell == dof_map.cell_at.end()) return std::pair<int, int>(layout.patches.size(), layout.colours.size());
    const std::size_t patch = layout.patch_of_cell(cell - dof_map.cell_at.begin());
    return std::pair<int, int>(patch, layout.patches[patch].first_cell);
  };
  std::tie(shape.first_patch, shape.first_cell) = first_with(fused ? 1 : 0);
  std::tie(shape.first_varying_patch, shape.first_varying_cell) = first_with(varying_moduli);
  return shape;
}

/// What multiplies the second derivative in time: the density of a solid, and the compressibility of a fluid.
template <int Dim>
double inertia(const Material& material, const Point<Dim>& point) {
  const double rho = material.rho().at(point);
  return material.phase() == Phase::solid ? rho : 1 / (rho * std::pow(material.vp().at(point), 2));
}

/// A solid's mu and lambda at the points of a rule, a row each, in Pa. Only a positive function can be averaged, so
/// lambda comes from the bulk modulus.
template <int Dim>
Eigen::MatrixXd lame_moduli(const Mesh<Dim>& mesh, Index cell, CellAverage& average, int points) {
  const Material& material = material_of(mesh, cell);
  const auto values_of = [&](auto function) -> Eigen::VectorXd {
    return material.varies() ? averaged(mesh, cell, average, function)
                             : Eigen::VectorXd::Constant(points, function(mesh.origin));
  };
  const auto shear = [&](const Point<Dim>& point) {
    return material.rho().at(point) * std::pow(material.vs().at(point), 2);
  };
  const auto bulk = [&](const Point<Dim>& point) { return bulk_modulus(material, point); };
  Eigen::MatrixXd moduli(points, 2);
  moduli.col(0) = values_of(shear);
  moduli.col(1) = values_of(bulk) - 2.0 / 3 * moduli.col(0);
  return moduli;
}

/// What the kernels read of a cell, in the device's units.
template <int Dim>
struct CellLaw {
  Eigen::Matrix<double, Dim, Dim> axes;
  Eigen::MatrixXd moduli;  ///< a row for each point if they vary; else one row, or in a fluid none

  /// As in a PointwiseOperator.
  [[nodiscard]] double entry(int i) const { return i < Dim * Dim ? axes(i / Dim, i % Dim) : moduli(0, i - Dim * Dim); }
};

template <int Dim>
CellLaw<Dim> law_of_cell(const Mesh<Dim>& mesh, Index cell, CellAverage& average,
                         const Discretisation& discretisation) {
  const Units& units = discretisation.units;
  CellLaw<Dim> law{cell_axes(mesh, cell) / std::sqrt(std::pow(units.length, Dim - 2)), {}};
  const Material& material = material_of(mesh, cell);
  if (discretisation.phase == Phase::solid) {
    const int points = material.varies() ? discretisation.wave_operator.pointwise.shape.points : 1;
    if (discretisation.porous) {
      const Biot biot = biot_of(material);
      law.moduli = Eigen::RowVector4d(biot.shear, biot.lambda, biot.coupling, biot.storage);
    } else {
      law.moduli = lame_moduli(mesh, cell, average, points);
    }
    law.moduli /= units.density * std::pow(units.length / units.time, 2);
    return law;
  }
  const Property& rho = material.rho();
  law.axes *= std::sqrt(units.density / rho.least());
  if (rho.varies())
    law.moduli = averaged(mesh, cell, average, [&](const Point<Dim>& point) { return rho.least() / rho.at(point); });
  return law;
}

/// Into a list by lane_position that begins with the cell `first`, if the cell is in it.
template <typename Entry>
void store_entries(std::vector<double>& list, int position, int first, int entries, int lanes, Entry entry) {
  if (position < first || lane_position(position - first, 0, entries, lanes) >= list.size()) return;
  for (int i = 0; i < entries; ++i) list[lane_position(position - first, i, entries, lanes)] = entry(i);
}

}  // namespace

template <int Dim>
void assemble_masses(const Mesh<Dim>& mesh, double tolerance, Discretisation& discretisation) {
  const auto& [phase, element, precision, dof_map, units, unused, kinds, porous] = discretisation;
  const PatchLayout& layout = dof_map.layout;
  const double mass_unit =
      std::pow(units.length, Dim) * (phase == Phase::solid ? units.density : units.displacement() / units.length);
  const bool nodal = std::ranges::any_of(mesh.materials, &Material::varies);
  CellAverage average(element.nodal_rule(), element.definition().degree, element.stiffness_rule(), tolerance);

  std::vector<double> mass(nodal ? layout.dofs : layout.skeleton_dofs);
  std::vector<double>& cell_inverse_mass = discretisation.wave_operator.cell_inverse_mass;
  cell_inverse_mass.resize(layout.colours.size());
  std::vector<DofIndex> dofs(element.size());
  Eigen::VectorXd inertias(element.size());
  for (Index position = 0; position < std::ssize(mesh.cells); ++position) {
    const Index cell = dof_map.cell_at[position];
    const Material& material = material_of(mesh, cell);
    if (material.varies()) {
      inertias = averaged(mesh, cell, average, [&](const Point<Dim>& point) { return inertia(material, point); });
    } else {
      inertias.fill(inertia(material, mesh.origin));
    }
    const double scale = jacobian(mesh, cell) / mass_unit;
    cell_inverse_mass[position] = 1 / (scale * inertias.minCoeff());
    dof_map.find_dofs(position, dofs);
    for (int node = 0; node < element.size() - (nodal ? 0 : element.interior_nodes()); ++node) {
      mass[dofs[node]] += scale * inertias[node] * element.weights()[node];
    }
  }

  // A boundary holds its nodes at rest, as if they were infinitely heavy.
  for (const DofIndex dof : dof_map.held_dofs) mass[dof] = std::numeric_limits<double>::infinity();
  sum_copies(layout, mass);
  for (double& value : mass) value = value > 0 ? 1 / value : 0;
  discretisation.wave_operator.inverse_mass = std::move(mass);
}

template <int Dim>
void assemble_stiffness(const Mesh<Dim>& mesh, bool fused, double tolerance, Discretisation& discretisation) {
  auto& [phase, element, precision, dof_map, units, wave_operator, kinds, porous] = discretisation;
  const auto [cells, lanes] = std::pair(dof_map.layout.colours.size(), dof_map.layout.lanes);
  CellAverage average(element.stiffness_rule(), element.definition().degree - 1, element.stiffness_rule(), tolerance);

  PointwiseOperator& pointwise = wave_operator.pointwise;
  const PointwiseShape& shape = pointwise.shape = pointwise_shape(fused, discretisation);
  for (int row = 0; row < element.gradient().rows(); ++row) {
    for (int node = 0; node < shape.nodes; ++node) pointwise.gradient.push_back(element.gradient()(row, node));
  }
  for (const double weight : element.weights().tail(shape.interior_nodes))
    pointwise.inverse_weights.push_back(1 / weight);
  const bool solid = phase == Phase::solid;
  const int moduli = porous ? 4 : solid ? 2 : 1;
  const int entries = Dim * Dim + (solid ? moduli : 0);
  const int fused_entries = solid ? entries : Dim * (Dim + 1) / 2;
  wave_operator.cells.resize(fused ? static_cast<std::size_t>(shape.first_varying_cell) * fused_entries : 0);
  pointwise.cells.resize((cells - shape.first_cell) * entries);
  pointwise.moduli.resize((cells - shape.first_varying_cell) * shape.points * moduli);

  for (Index position = 0; position < std::ssize(mesh.cells); ++position) {
    const CellLaw<Dim> law = law_of_cell(mesh, dof_map.cell_at[position], average, discretisation);
    const auto entry = [&](int i) { return law.entry(i); };
    const auto metric = [&](int i) {
      constexpr int rows[] = {0, 0, Dim == 2 ? 1 : 0, 1, 1, 2};
      constexpr int columns[] = {0, 1, Dim == 2 ? 1 : 2, 1, 2, 2};
      return solid ? entry(i) : law.axes.row(rows[i]).dot(law.axes.row(columns[i]));
    };
    const auto modulus = [&](int i) {
      return law.moduli.size() > 0 ? law.moduli(i / moduli % law.moduli.rows(), i % moduli) : 1;
    };
    store_entries(wave_operator.cells, position, 0, fused_entries, lanes, metric);
    store_entries(pointwise.cells, position, shape.first_cell, entries, lanes, entry);
    store_entries(pointwise.moduli, position, shape.first_varying_cell, shape.points * moduli, lanes, modulus);
  }
}

template decltype(assemble_masses<2>) assemble_masses<2>;
template decltype(assemble_masses<3>) assemble_masses<3>;
template decltype(assemble_stiffness<2>) assemble_stiffness<2>;
template decltype(assemble_stiffness<3>) assemble_stiffness<3>;

}  // namespace undula
