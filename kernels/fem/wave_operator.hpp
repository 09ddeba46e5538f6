// The numbers of one phase's equation, in the order of a PatchLayout. The host fills them in.
#pragma once

#include <string_view>

#include "kernels/fem/layout.hpp"

namespace undula {

/// What a cell of one phase holds.
struct CellShape {
  int components = 1;
  int dimension = 0;
  int nodes = 0;
  int edge_nodes = 0;
  int face_nodes = 0;  ///< in 3D
  int interior_nodes = 0;
  int points = 0;            ///< of the stiffness rule
  int unresolved_modes = 0;  ///< those that no smooth wave excites

  [[nodiscard]] constexpr int vertices() const { return dimension + 1; }
  /// Edges and faces count only if they have nodes.
  [[nodiscard]] constexpr int edges() const { return edge_nodes > 0 ? vertices() * dimension / 2 : 0; }
  [[nodiscard]] constexpr int faces() const { return face_nodes > 0 ? 4 : 0; }
  [[nodiscard]] constexpr int entities() const { return vertices() + edges() + faces(); }

  /// Of the vertices, edges and faces, in that order.
  [[nodiscard]] constexpr int first_node(int entity) const {
    if (entity <= vertices()) return entity;
    if (entity <= vertices() + edges()) return vertices() + (entity - vertices()) * edge_nodes;
    return vertices() + edges() * edge_nodes + (entity - vertices() - edges()) * face_nodes;
  }

  /// Of one component: its derivatives at the points, and then its unresolved modes.
  [[nodiscard]] constexpr int derivatives() const { return dimension * points + unresolved_modes; }
};

/// Consecutive patches of one medium, whose moduli either vary within each cell or do not. Those in the PML come last.
/// The lists are by lane_position.
struct CellGroup {
  std::string_view medium;
  bool moduli_vary = false;
  int first_patch = 0;
  int first_pml_patch = 0;
  int end_patch = 0;
  int first_cell = 0;
  int first_pml_cell = 0;
  int first_axes_cell = 0;

  /// From `first_cell`, for a uniform fluid on the fused kernel: the upper triangle of T (moduli) T^T. Only its PML
  /// then needs the axes.
  std::vector<double> metrics{};
  /// From `first_axes_cell`: T, row by row; see cell_axes.
  std::vector<double> axes{};
  /// Likewise. If they vary, a cell has them at each of its points.
  std::vector<double> moduli{};
  /// From `first_pml_cell`: the rate at which a cell's unresolved modes lose their speed, and then a mass that is at
  /// most a node's over its weight.
  std::vector<double> frictions{};

  bool is_lossy = false;
  /// In a solid with attenuation, `moduli` are those at infinite frequency. These are the shares of all further terms.
  std::vector<std::vector<double>> relaxing_moduli{};
};

struct DampedPatch {
  int axes = 0;  ///< a bit for each along which all its cells are stretched
  std::size_t first_damping = 0;
  std::size_t first_memory = 0;
};

/// Where a patch's dampings and memories lie. Each damped axis has those of the cells by lane_position, and then those
/// of the dofs. After all axes come the memories of the unresolved modes. Cells and dofs count within the patch.
struct PmlLayout {
  CellShape shape;
  Patch patch;
  DampedPatch damped;
  int lanes = 1;

  [[nodiscard]] constexpr bool damps(int axis) const { return (damped.axes >> axis & 1) != 0; }

  [[nodiscard]] constexpr std::size_t point_damping(int axis, int cell, int point) const {
    return dampings_before(axis) + first_entry(cell, cell_dampings()) + point * lanes;
  }
  [[nodiscard]] constexpr std::size_t interior_damping(int axis, int cell, int node) const {
    return point_damping(axis, cell, shape.points + node);
  }
  [[nodiscard]] constexpr std::size_t dof_damping(int axis, int dof) const {
    return dampings_before(axis) + (cell_dampings() * patch.cells + dof);
  }
  [[nodiscard]] constexpr std::size_t end_of_dampings() const { return dampings_before(shape.dimension); }

  /// The first of one for each component and each axis of its flux, `lanes` apart.
  [[nodiscard]] constexpr std::size_t point_memory(int axis, int cell, int point) const {
    return memories_before(axis) + first_entry(cell, cell_memories()) +
           point * shape.components * shape.dimension * lanes;
  }
  /// The first of one for each component, `lanes` apart.
  [[nodiscard]] constexpr std::size_t interior_memory(int axis, int cell, int node) const {
    return point_memory(axis, cell, shape.points) + node * shape.components * lanes;
  }
  /// Likewise.
  [[nodiscard]] constexpr std::size_t mode_memory(int cell, int mode) const {
    return memories_before(shape.dimension) + first_entry(cell, shape.unresolved_modes * shape.components) +
           mode * shape.components * lanes;
  }
  /// The first of one for each component, the patch's dofs apart.
  [[nodiscard]] constexpr std::size_t dof_memory(int axis, int dof) const {
    return memories_before(axis) + (cell_memories() * patch.cells + dof);
  }
  [[nodiscard]] constexpr std::size_t end_of_memories() const {
    return mode_memory(damped.axes > 0 ? patch.cells : 0, 0);
  }

 private:
  [[nodiscard]] constexpr int cell_dampings() const { return shape.points + shape.interior_nodes; }
  [[nodiscard]] constexpr int cell_memories() const {
    return shape.components * (shape.dimension * shape.points + shape.interior_nodes);
  }
  [[nodiscard]] constexpr unsigned axes_before(int axis) const {
    const unsigned lower = damped.axes & ((1 << axis) - 1);
    return (lower & 1) + (lower >> 1 & 1) + (lower >> 2);
  }
  [[nodiscard]] constexpr std::size_t dampings_before(int axis) const {
    return damped.first_damping + axes_before(axis) * (cell_dampings() * patch.cells + patch.dofs);
  }
  [[nodiscard]] constexpr std::size_t memories_before(int axis) const {
    return damped.first_memory + axes_before(axis) * (cell_memories() * patch.cells + shape.components * patch.dofs);
  }
  /// As lane_position, in the 32 bits that suffice within a patch.
  [[nodiscard]] constexpr unsigned first_entry(unsigned cell, unsigned items) const {
    return cell / lanes * items * lanes + cell % lanes;
  }
};

struct PmlOperator {
  double shift = 0;
  double shift_slope = 0;
  std::vector<DampedPatch> patches;  ///< one for every patch
  std::vector<float> damping;
  std::size_t memories = 0;
  int copies = 1;  ///< of all the memories: one for each term of a solid's Relaxation

  [[nodiscard]] std::size_t all_memories() const { return copies * memories; }
};

/// The element as the pointwise kernel takes it.
struct DenseElement {
  std::vector<double> gradient;         ///< row by row: ReferenceElement::gradient, and then the unresolved modes
  std::vector<double> inverse_weights;  ///< of the interior nodes
};

/// A first-order condition, such as  dp/dn = -p' / c,  adds  rate x'  to x'' for each mode x of a node on a boundary,
/// and a sponge does so for all its nodes. A node has as many modes as components.
struct BoundaryDamping {
  std::vector<DofIndex> dofs;  ///< with all copies
  std::vector<double> rates;
  std::vector<double>
      shapes;  ///< of each mode: the weights of the components in it, and then its share in each of them
};

/// In porous rock the mass couples a node's displacement u with its flow w. The fields hold  v = u + shift f  and
/// f = w / scale  instead, in which it is one number, as in a solid. Darcy's drag then adds  rate f'  to f''.
/// Each list has an entry for every dof of one component, or is empty.
struct BiotMass {
  std::vector<double> shifts;
  std::vector<double> scales;  ///< zero where a solid without pores seals the node
  std::vector<double> rates;   ///< empty without viscosity
};

/// The nodes at which sealed pores meet a fluid. Their flow is kept along the surface.
struct SealedPores {
  std::vector<DofIndex> dofs;   ///< with all copies
  std::vector<double> normals;  ///< a unit vector for each
};

/// See Relaxation. It is empty without attenuation.
struct RelaxationOperator {
  std::vector<double> rates;
  /// In a solid, term by term, and less those of the first for all others. In a fluid, mechanism by mechanism, at each
  /// place of the lossy runs.
  std::vector<double> weights;
};

/// The operator A = -M^-1 K, and what absorbs. A field holds all dofs of one component after the other.
struct WaveOperator {
  CellShape shape;
  bool is_fused = false;  ///< if not, all cells go through the pointwise kernel
  std::vector<CellGroup> groups;
  DenseElement element;
  /// Zero holds a node at rest. Of all dofs if the material varies within cells, else only of the skeleton's.
  std::vector<double> inverse_mass;
  std::vector<double> cell_inverse_mass;  ///< over an interior node's weight, this is then its inverse mass
  PmlOperator pml;
  BoundaryDamping damping;
  BiotMass biot_mass{};
  SealedPores sealed_pores{};
  RelaxationOperator relaxation{};
};

/// The facets between a solid and a fluid. With C p the integral of p n against the solid's basis, they couple
///
///   M u'' = -K u - C p    and    M p'' = -K p + C^T u''.
///
/// In porous rock u + w takes the place of u, so the pore pressure meets the fluid's unless the pores are sealed.
struct FluidSolidCoupling {
  /// Each pair of a facet and one of its nodes is a point.
  struct Side {
    std::vector<DofIndex> dofs;  ///< of each point, within its phase
    std::vector<double> inverse_masses;
  };

  int dimension = 0;
  int nodes = 0;                    ///< of a facet
  std::vector<double> mass;         ///< the products of their basis functions, averaged over a facet
  std::vector<double> normals;      ///< of each facet: out of the solid, times its area
  std::vector<double> flow_shares;  ///< of each point: u + w = v + share f; empty without porous rock
  Side solid;
  Side fluid;
  std::vector<float> damping;  ///< of each point along each axis; empty without a PML
  double shift = 0;
  double shift_slope = 0;

  /// Of the PML's filters, for each point.
  [[nodiscard]] int memories() const { return damping.empty() ? 0 : 4 * dimension * dimension; }
};

}  // namespace undula
