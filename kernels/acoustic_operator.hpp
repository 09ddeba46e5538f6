// The numbers of the acoustic equation, in the order of a PatchLayout. The host fills them in.
#pragma once

#include "kernels/layout.hpp"

namespace undula {

/// Patches that the absorbing layer reaches come after the plain ones, and those of a varying density last.
struct PointwiseShape {
  static constexpr int most_nodes[] = {39, 65};  ///< in 2D and in 3D
  static constexpr int most_points[] = {42, 60};

  int dimension = 0;
  int nodes = 0;
  int interior_nodes = 0;
  int points = 0;       ///< of the stiffness rule
  int rough_modes = 0;  ///< of a cell: those that no smooth wave excites
  int entities = 0;
  int entity_nodes[14] = {};

  int first_patch = 0;
  int first_cell = 0;
  int first_graded_patch = 0;
  int first_graded_cell = 0;
  double shift = 0;  ///< the layer's

  /// What a cell holds for each axis that is damped: first at its points, then at its interior nodes.
  [[nodiscard]] constexpr int dampings() const { return points + interior_nodes; }
  [[nodiscard]] constexpr int memories() const { return dimension * points + interior_nodes; }
};

/// A patch's dampings and memories are its cells', by lane_position and with the damped axes side by side, and then
/// its slots', axis after axis. The memories end with the cells' rough modes.
struct DampedPatch {
  int count = 0;
  int axes[3] = {};
  std::size_t first_damping = 0;
  std::size_t first_memory = 0;

  [[nodiscard]] constexpr std::size_t slot_entry(std::size_t first, std::size_t items, const Patch& patch, int row,
                                                 int slot) const {
    return first + items * count * patch.cells + row * patch.slots + slot;
  }
};

/// For the cells whose law differs from point to point.
struct PointwiseOperator {
  PointwiseShape shape;
  std::vector<double> gradient;         ///< row by row: ReferenceElement::gradient, then what gives the rough modes
  std::vector<double> inverse_weights;  ///< of the interior nodes
  std::vector<double> axes;         ///< by lane_position from `first_cell`: T, row by row, where T T^T is the metric
  std::vector<double> cell_masses;  ///< from `first_cell`: at most a node's mass over its weight
  std::vector<double> frictions;    ///< likewise: the rate at which a cell's rough modes lose their speed
  std::vector<double> buoyancy;  ///< by lane_position from `first_graded_cell`: at each point, a factor on the metric
  std::vector<DampedPatch> patches;
  std::vector<float> damping;
  std::size_t memories = 0;
};

/// The first-order condition  dp/dn = -p' / c  adds  rate p'  to p'' at the nodes on a wall.
struct WallDamping {
  std::vector<Slot> slots;  ///< with all copies
  std::vector<double> rates;
};

/// The operator A = -M^-1 K, and what absorbs.
struct AcousticOperator {
  std::vector<double> metric;  ///< by lane_position: the upper triangle of each cell's, over its density
  /// Zero holds a node at rest. Of all slots if the material varies within cells, else only of the skeleton's.
  std::vector<double> inverse_mass;
  std::vector<double> cell_inverse_mass;  ///< over an interior node's weight, this is then its inverse mass
  PointwiseOperator pointwise;
  WallDamping walls;
};

}  // namespace undula
