#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "mesh/mesh.hpp"
#include "model/layers.hpp"

namespace undula {

/// Smaller cells around a point: at distance r they are no larger than size + 0.3 r.
template <int Dim>
struct FineSpot {
  Point<Dim> centre;  ///< in the user's coordinates
  double size = 0;
  bool is_for_relief = false;  ///< rather than for a station or a corner
};

/// A fine spot shrinks the cells by no more than this factor, since they need that many substeps.
inline constexpr double most_grading = 40;

template <int Dim>
struct Sizing {
  /// A cell's size is this times its wave speed, so that it follows the wavelength.
  double crossing_seconds = 0;
  std::vector<FineSpot<Dim>> fine_spots;
  /// How far a surface may be moved, as a share of the smallest layer's cell size, to thin a dense table or to close a
  /// gap that would hold only tiny cells.
  double geometric_tolerance = 1e-4;
  /// A factor on each layer's size, for waves that are slower than its material; may be empty.
  std::vector<double> layer_shares{};
  /// The field of a slow layer fades within the first cells of a faster one. To lengthen the time step, those may be
  /// this many times as large as the graded size. Beside a solid they never are.
  double evanescent_stretch = HUGE_VAL;
  /// Whether the edges along 2D surfaces keep to the size, as surface waves need, whatever the time step would gain.
  bool keeps_surface_edges = false;
  /// Whether Gmsh fills the box. A step that a case gives, or a checkpoint without a mesh, needs its cells again.
  bool from_gmsh = true;
  /// Cells that absorb may be larger. Without Gmsh, this is the factor along an axis at the user's coordinate, where
  /// the slowest wave has that speed. A triangle takes the larger of its two. May be empty.
  std::function<double(int axis, double coordinate, double speed)> growth{};
  /// Points that get the middle of a regular cell where there is room, in 2D and without Gmsh.
  std::vector<Point<Dim>> cell_centres{};
  /// A sliver may go if a wave takes no longer than this to cross the material that changes, times its contrast.
  double sliver_seconds = 0;
  Box<Dim> unpadded{};        ///< the model without its PML
  bool fits_heights = false;  ///< in 3D; see fit_heights

  [[nodiscard]] double share_of(std::size_t layer) const { return layer_shares.empty() ? 1 : layer_shares[layer]; }
};

/// m: the size at a point without the fine spots, as its own layer and the slower ones above and below set it.
template <int Dim>
double graded_size(const Domain& domain, const Layers<Dim>& layers, const Sizing<Dim>& sizing, const Point<Dim>& point);

/// Doubles, because a job may be absurdly large.
struct CellCounts {
  double all = 0;
  double in_pml = 0;
  double solid = 0;
};

/// Roughly those that mesh_domain would make. It is quick.
template <int Dim>
CellCounts expected_cells(const Domain& domain, const Sizing<Dim>& sizing);

/// Meshes the layered box. Cells follow the interfaces, and material i is that of layer i.
template <int Dim>
Mesh<Dim> mesh_domain(const Domain& domain, const Boundaries& boundary, const Sizing<Dim>& sizing,
                      const Observer& observer);

}  // namespace undula
