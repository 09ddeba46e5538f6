#pragma once

#include <cmath>
#include <vector>

#include "mesh/mesh.hpp"
#include "model/layers.hpp"

namespace undula {

/// Smaller cells around a point: at distance r they are no larger than size + 0.3 r.
template <int Dim>
struct FineSpot {
  Point<Dim> centre;  ///< in the user's coordinates
  double size = 0;
};

/// A fine spot shrinks the cells by no more than this factor, since the time step shrinks with them.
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
  /// Whether Gmsh makes the triangles too. A step that a case gives, or a checkpoint without a mesh, needs those again.
  bool triangles_from_gmsh = true;
  /// Whether cells may grow well beyond their size where that lengthens the time step. One such cell can make most of
  /// the error, and a coarser mesh may have the same one.
  bool stretches_cells = true;
  /// Points that get the middle of a regular cell where there is room, in 2D and without Gmsh.
  std::vector<Point<Dim>> cell_centres{};

  [[nodiscard]] double share_of(std::size_t layer) const { return layer_shares.empty() ? 1 : layer_shares[layer]; }
};

/// m: the size at a point without the fine spots, as its own layer and the slower ones above and below set it.
template <int Dim>
double graded_size(const Domain& domain, const Layers<Dim>& layers, const Sizing<Dim>& sizing, const Point<Dim>& point);

/// Meshes the layered box. Cells follow the interfaces, and material i is that of layer i.
template <int Dim>
Mesh<Dim> mesh_domain(const Domain& domain, const Boundaries& boundary, const Sizing<Dim>& sizing,
                      const Observer& observer);

}  // namespace undula
