// The numbers of one medium's equation, in the order of a PatchLayout. The host fills them in.
#pragma once

#include "kernels/fem/layout.hpp"

namespace undula {

/// See kernels/fem/laws.hpp.
enum class LawName { acoustic, elastic, porous };

/// Patches that the PML reaches come after the plain ones, and those whose moduli vary last.
struct PointwiseShape {
  LawName law = LawName::acoustic;
  int components = 1;
  int dimension = 0;
  int nodes = 0;
  int edge_nodes = 0;
  int face_nodes = 0;  ///< in 3D
  int interior_nodes = 0;
  int entities = 0;
  int points = 0;            ///< of the stiffness rule
  int unresolved_modes = 0;  ///< of a cell: those that no smooth wave excites

  int first_patch = 0;  ///< zero if the element is too large for the fused kernel
  int first_cell = 0;
  int first_varying_patch = 0;
  int first_varying_cell = 0;
  double shift = 0;  ///< the PML's
  double shift_slope = 0;

  /// Of a cell's vertices, edges and faces, in that order. Those that have no nodes are not counted.
  [[nodiscard]] constexpr int first_node(int entity) const {
    const int vertices = dimension + 1;
    const int edges = edge_nodes > 0 ? vertices * dimension / 2 : 0;
    if (entity <= vertices) return entity;
    if (entity <= vertices + edges) return vertices + (entity - vertices) * edge_nodes;
    return vertices + edges * edge_nodes + (entity - vertices - edges) * face_nodes;
  }

  [[nodiscard]] constexpr int derivatives() const { return dimension * points + unresolved_modes; }

  /// What a cell holds for each axis that is damped: first at its points, then at its interior nodes.
  [[nodiscard]] constexpr int dampings() const { return points + interior_nodes; }
  [[nodiscard]] constexpr int memories() const { return components * (dimension * points + interior_nodes); }
};

/// A patch's dampings and memories are its cells', by lane_position and with the damped axes (the rows) side by side,
/// and then its dofs', row after row. The memories end with the cells' unresolved modes. Cells count within the patch.
/// A memory is the first of one for each component: `lanes` apart for a cell, and the patch's dofs apart for a dof.
struct DampedPatch {
  int count = 0;
  int axes = 0;  ///< two bits a row
  std::size_t first_damping = 0;
  std::size_t first_memory = 0;

  [[nodiscard]] constexpr int axis(int row) const { return axes >> 2 * row & 3; }

  [[nodiscard]] constexpr std::size_t cell_damping(const PointwiseShape& shape, int cell, int item, int row,
                                                   int lanes) const {
    return first_damping + entry(cell, item * count + row, shape.dampings() * count, lanes);
  }
  [[nodiscard]] constexpr std::size_t dof_damping(const PointwiseShape& shape, const Patch& patch, int row,
                                                  int dof) const {
    return first_damping + (shape.dampings() * count * patch.cells + row * patch.dofs + dof);
  }

  /// Each component has one for each axis of its flux.
  [[nodiscard]] constexpr std::size_t point_memory(const PointwiseShape& shape, int cell, int point, int row,
                                                   int lanes) const {
    return first_memory +
           entry(cell, (point * count + row) * shape.components * shape.dimension, shape.memories() * count, lanes);
  }
  [[nodiscard]] constexpr std::size_t interior_memory(const PointwiseShape& shape, int cell, int node, int row,
                                                      int lanes) const {
    return first_memory + entry(cell, ((shape.dimension * shape.points + node) * count + row) * shape.components,
                                shape.memories() * count, lanes);
  }
  [[nodiscard]] constexpr std::size_t dof_memory(const PointwiseShape& shape, const Patch& patch, int row,
                                                 int dof) const {
    return first_memory + (shape.memories() * count * patch.cells + row * shape.components * patch.dofs + dof);
  }
  [[nodiscard]] constexpr std::size_t mode_memory(const PointwiseShape& shape, const Patch& patch, int cell, int mode,
                                                  int lanes) const {
    return dof_memory(shape, patch, count, 0) +
           entry(cell, mode * shape.components, shape.unresolved_modes * shape.components, lanes);
  }

 private:
  /// As lane_position, in the 32 bits that suffice within a patch.
  static constexpr unsigned entry(unsigned cell, unsigned item, unsigned items, unsigned lanes) {
    return (cell / lanes * items + item) * lanes + cell % lanes;
  }
};

/// For the cells whose law differs from point to point.
struct PointwiseOperator {
  PointwiseShape shape;
  std::vector<double> gradient;  ///< row by row: ReferenceElement::gradient, then what gives the unresolved modes
  std::vector<double> inverse_weights;  ///< of the interior nodes
  /// By lane_position from `first_cell`: T, row by row, and then the moduli, unless the law is acoustic. Then T holds
  /// the root of its modulus, and T T^T is the metric.
  std::vector<double> cells;
  std::vector<double> cell_masses;  ///< from `first_cell`: at most a node's mass over its weight
  std::vector<double> frictions;    ///< likewise: the rate at which a cell's unresolved modes lose their speed
  /// By lane_position from `first_varying_cell`: at each point its moduli, or the factor on the acoustic one.
  std::vector<double> moduli;
  std::vector<DampedPatch> patches;
  std::vector<float> damping;
  std::size_t memories = 0;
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

/// The operator A = -M^-1 K, and what absorbs. A field holds all dofs of one component after the other.
struct WaveOperator {
  /// By lane_position, for the fused kernel: as in a PointwiseOperator, or the upper triangle of the acoustic metric.
  std::vector<double> cells;
  /// Zero holds a node at rest. Of all dofs if the material varies within cells, else only of the skeleton's.
  std::vector<double> inverse_mass;
  std::vector<double> cell_inverse_mass;  ///< over an interior node's weight, this is then its inverse mass
  PointwiseOperator pointwise;
  BoundaryDamping damping;
  BiotMass biot_mass{};
};

/// The facets between a solid and a fluid. With C p the integral of p n against the solid's basis, they couple
///
///   M u'' = -K u - C p    and    M p'' = -K p + C^T u''.
struct FluidSolidCoupling {
  /// Each pair of a facet and one of its nodes is a point.
  struct Side {
    std::vector<DofIndex> dofs;  ///< of each point, within its medium
    std::vector<double> inverse_masses;
  };

  int dimension = 0;
  int nodes = 0;                ///< of a facet
  std::vector<double> mass;     ///< the products of their basis functions, averaged over a facet
  std::vector<double> normals;  ///< of each facet: out of the solid, times its area
  Side solid;
  Side fluid;
  std::vector<float> damping;  ///< of each point along each axis; empty without a PML
  double shift = 0;
  double shift_slope = 0;

  /// Of the PML's filters, for each point.
  [[nodiscard]] int memories() const { return damping.empty() ? 0 : 4 * dimension * dimension; }
};

}  // namespace undula
