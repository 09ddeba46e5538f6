// Which cells go through which kernel.
#include "element/polynomials.hpp"
#include "fem/assembly/assembly.hpp"
#include "media/poroelastic.hpp"
#include "mesh/cell_material.hpp"

namespace undula {
namespace {

std::vector<CellGroup> find_groups(const Discretisation& discretisation) {
  const DofMap& dof_map = discretisation.dof_map;
  std::vector<CellGroup> groups;
  for (int number = 0; const Patch& patch : dof_map.layout.patches) {
    const CellKind kind = discretisation.kinds[dof_map.cells_of(patch).front()];
    const std::string_view medium = media()[kind.medium].name;
    if (groups.empty() || groups.back().medium != medium || groups.back().moduli_vary != kind.moduli_vary ||
        groups.back().is_lossy != kind.is_lossy)
      groups.push_back({medium, kind.moduli_vary, number, number, number, patch.first_cell, patch.first_cell});
    CellGroup& group = groups.back();
    group.is_lossy = kind.is_lossy;
    group.end_patch = ++number;
    if (kind.is_in_pml()) continue;
    group.first_pml_patch = number;
    group.first_pml_cell = patch.first_cell + patch.cells;
  }
  return groups;
}

}  // namespace

template <int Dim>
std::vector<CellKind> cell_kinds(const Mesh<Dim>& mesh, const Pml& pml) {
  std::vector<std::uint8_t> damped(mesh.vertices.size());
  for (std::size_t vertex = 0; vertex < damped.size(); ++vertex) {
    for (int axis = 0; axis < Dim; ++axis) {
      if (pml.damping(axis, mesh.origin[axis] + mesh.vertices[vertex][axis]) > 0) damped[vertex] |= 1 << axis;
    }
  }
  std::vector<CellKind> of_material;
  for (const Material& material : mesh.materials) {
    const bool porous = material.phase() == Phase::solid && is_porous(mesh);
    const Medium& medium = porous ? medium_named(Poroelastic::name) : material.medium();
    of_material.push_back({static_cast<std::uint8_t>(medium.number), material.moduli_vary(), material.is_lossy()});
  }
  std::vector<CellKind> kinds(mesh.cells.size());
  for (Index cell = 0; cell < std::ssize(kinds); ++cell) {
    kinds[cell] = of_material[mesh.cell_material[cell]];
    for (const Index vertex : mesh.cells[cell]) kinds[cell].damped_axes |= damped[vertex];
  }
  return kinds;
}

void lay_out_operator(bool is_fused, Discretisation& discretisation) {
  const ReferenceElement& element = discretisation.element;
  WaveOperator& wave_operator = discretisation.wave_operator;
  const Eigen::MatrixXd modes = unresolved_modes(element);
  wave_operator.shape = {.components = discretisation.components(),
                         .dimension = element.dimension(),
                         .nodes = element.size(),
                         .edge_nodes = element.nodes_inside(2),
                         .face_nodes = element.dimension() == 3 ? element.nodes_inside(3) : 0,
                         .interior_nodes = element.interior_nodes(),
                         .points = static_cast<int>(element.stiffness_rule().weights.size()),
                         .unresolved_modes = static_cast<int>(modes.rows())};
  for (const Eigen::MatrixXd* rows : {&element.gradient(), &modes}) {
    for (int row = 0; row < rows->rows(); ++row) {
      for (int node = 0; node < element.size(); ++node) wave_operator.element.gradient.push_back((*rows)(row, node));
    }
  }
  for (const double weight : element.weights().tail(element.interior_nodes()))
    wave_operator.element.inverse_weights.push_back(1 / weight);

  wave_operator.is_fused = is_fused;
  wave_operator.groups = find_groups(discretisation);
  for (CellGroup& group : wave_operator.groups) {
    const bool has_metrics = is_fused && discretisation.phase == Phase::fluid && !group.moduli_vary;
    group.first_axes_cell = has_metrics ? group.first_pml_cell : group.first_cell;
  }
}

template decltype(cell_kinds<2>) cell_kinds<2>;
template decltype(cell_kinds<3>) cell_kinds<3>;

}  // namespace undula
