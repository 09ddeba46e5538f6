// The terms on facets: first-order walls, and the contact between a solid and a fluid.
#include <Eigen/Eigenvalues>
#include <algorithm>

#include "element/facets.hpp"
#include "fem/assembly/assembly.hpp"
#include "mesh/cell_material.hpp"
#include "model/biot.hpp"

namespace undula {
namespace {

/// What turns the rates of a node's components into their fluxes through a wall, for a wave that meets it head-on. In
/// the device's units.
template <int Dim>
Eigen::MatrixXd wall_impedance(const Material& material, const Point<Dim>& point, const Point<Dim>& normal,
                               const Discretisation& discretisation, Slot slot) {
  const Units& units = discretisation.units;
  const double unit = units.density * units.length / units.time;
  const double rho = material.rho.at(point);
  if (material.medium() == Medium::fluid) return Eigen::MatrixXd::Constant(1, 1, unit / (rho * material.vp.at(point)));
  const auto [head_on, tangential] =
      material.rock ? impedance_of(biot_of(material))
                    : BiotImpedance{{{{rho * material.vp.at(point)}}}, rho * material.vs.at(point)};
  const int count = discretisation.components();
  Eigen::MatrixXd impedance(count, count);
  Eigen::MatrixXd expansion = Eigen::MatrixXd::Zero(count, count);
  for (int i = 0; i < count; ++i) {
    discretisation.expand(i, slot, [&](int j, double factor) { expansion(i, j) = factor; });
    for (int j = 0; j < count; ++j) {
      const double across = normal[i % Dim] * normal[j % Dim];
      const double along = std::max(i, j) < Dim ? (i == j ? 1 : 0) - across : 0;
      impedance(i, j) = (head_on[i / Dim][j / Dim] * across + tangential * along) / unit;
    }
  }
  return expansion.transpose().lazyProduct(impedance.lazyProduct(expansion).eval());
}

/// It takes over the node's drag, since two dampings that do not commute may be unstable one after the other.
void add_wall_node(Slot slot, Eigen::MatrixXd rates, WaveOperator& wave_operator) {
  const Eigen::Index count = rates.rows();
  if (std::vector<double>& drags = wave_operator.pores.rates; !drags.empty())
    rates.diagonal().tail(count / 2).array() += std::exchange(drags[slot], 0);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> modes(rates);
  WallDamping& walls = wave_operator.walls;
  walls.slots.push_back(slot);
  for (int mode = 0; mode < count; ++mode) {
    walls.rates.push_back(std::max(modes.eigenvalues()[mode], 0.0));
    for (int i = 0; i < 2 * count; ++i) walls.shapes.push_back(modes.eigenvectors()(i % count, mode));
  }
}

void add_contact_side(const Discretisation& discretisation, const CellFacet& facet, Contact::Side& side) {
  std::vector<Slot> slots(discretisation.element.size());
  discretisation.numbering.find_slots(discretisation.numbering.cell_position[facet.cell], slots);
  for (const int node : facet_nodes(discretisation.element, facet.opposite)) {
    side.slots.push_back(slots[node]);
    side.inverse_masses.push_back(discretisation.inverse_mass(slots[node]));
  }
}

template <int Dim>
Point<Dim> node_position(const Mesh<Dim>& mesh, const ReferenceElement& element, Index cell, int node) {
  return user_corners(mesh, cell) * element.nodes().row(node).template head<Dim + 1>().transpose();
}

}  // namespace

template <int Dim>
void assemble_walls(const Mesh<Dim>& mesh, Discretisation& discretisation) {
  const auto absorbs = [](const BoundaryFacet<Dim>& facet) { return facet.wall == Wall::absorbing; };
  if (std::ranges::none_of(mesh.boundary, absorbs) && !discretisation.numbering.layout.border.exchange) return;
  auto& [medium, element, precision, numbering, units, wave_operator, kinds, porous] = discretisation;
  std::array<Eigen::VectorXd, Dim + 1> shares;
  for (int opposite = 0; opposite <= Dim; ++opposite) shares[opposite] = facet_shares(element, opposite);
  const std::vector<OuterFacet<Dim>> outer = outer_facets(mesh);

  const int count = discretisation.components();
  std::vector damping(static_cast<std::size_t>(count) * count, std::vector<double>(numbering.layout.skeleton_slots));
  std::vector<Slot> slots(element.size());
  for (const BoundaryFacet<Dim>& facet : mesh.boundary) {
    if (!absorbs(facet)) continue;
    const OuterFacet<Dim>& owner = *std::ranges::lower_bound(outer, facet.vertices, {}, &OuterFacet<Dim>::vertices);
    const auto opposite = std::ranges::find(mesh.cells[owner.cell], owner.opposite) - mesh.cells[owner.cell].begin();
    const Point<Dim> normal = facet_normal(mesh, owner.cell, opposite) / std::pow(units.length, Dim - 1);
    numbering.find_slots(numbering.cell_position[owner.cell], slots);
    for (const int node : facet_nodes(element, opposite)) {
      const Eigen::MatrixXd impedance =
          wall_impedance<Dim>(material_of(mesh, owner.cell), node_position(mesh, element, owner.cell, node),
                              normal.normalized(), discretisation, slots[node]);
      for (int i = 0; i < count * count; ++i)
        damping[i][slots[node]] += normal.norm() * shares[opposite][node] * impedance(i / count, i % count);
    }
  }
  for (std::vector<double>& entry : damping) sum_copies(numbering.layout, entry);
  for (Slot slot = 0; slot < numbering.layout.skeleton_slots; ++slot) {
    if (damping[0][slot] * wave_operator.inverse_mass[slot] == 0) continue;
    Eigen::MatrixXd rates(count, count);
    for (int i = 0; i < count * count; ++i)
      rates(i / count, i % count) = damping[i][slot] * wave_operator.inverse_mass[slot];
    add_wall_node(slot, std::move(rates), wave_operator);
  }
}

template <int Dim>
Contact assemble_contact(const Mesh<Dim>& solid_mesh, const std::vector<ContactFacet>& facets,
                         const AbsorbingLayer& layer, const Discretisation& solid, const Discretisation& fluid) {
  const Eigen::MatrixXd mass = facet_mass(solid.element);
  Contact contact;
  contact.dimension = Dim;
  contact.nodes = static_cast<int>(mass.rows());
  contact.mass.assign(mass.data(), mass.data() + mass.size());
  contact.shift = layer.shift * solid.units.time;
  contact.shift_slope = layer.shift_slope;
  for (const ContactFacet& facet : facets) {
    const auto [cell, opposite] = facet.solid;
    for (const double part : facet_normal(solid_mesh, cell, opposite))
      contact.normals.push_back(part / std::pow(solid.units.length, Dim - 1));
    add_contact_side(solid, facet.solid, contact.solid);
    add_contact_side(fluid, facet.fluid, contact.fluid);
    if (layer.empty()) continue;
    for (const int node : facet_nodes(solid.element, opposite)) {
      const Point<Dim> point = node_position(solid_mesh, solid.element, cell, node);
      for (int axis = 0; axis < Dim; ++axis)
        contact.damping.push_back(static_cast<float>(layer.damping(axis, point[axis]) * solid.units.time));
    }
  }
  return contact;
}

template decltype(assemble_walls<2>) assemble_walls<2>;
template decltype(assemble_walls<3>) assemble_walls<3>;
template decltype(assemble_contact<2>) assemble_contact<2>;
template decltype(assemble_contact<3>) assemble_contact<3>;

}  // namespace undula
