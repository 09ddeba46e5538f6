#pragma once

#include <vector>

#include "mesh/mesh.hpp"

namespace undula {

/// Smaller cells around a point: at distance r they are no larger than size + 0.3 r.
template <int Dim>
struct FineSpot {
  Point<Dim> centre;  ///< in the user's coordinates
  double size = 0;
};

template <int Dim>
struct Sizing {
  /// A cell's size is this times its wave speed, so that it follows the wavelength.
  double crossing_seconds = 0;
  std::vector<FineSpot<Dim>> fine_spots;
  /// How far a surface may be moved, as a share of the smallest layer's cell size, to thin a dense table or to close a
  /// gap that would hold only tiny cells.
  double geometric_tolerance = 1e-4;
};

/// Meshes the layered box with Gmsh. Cells follow the interfaces, and material i is that of layer i.
template <int Dim>
Mesh<Dim> mesh_domain(const Domain& domain, const Boundaries& boundary, const Sizing<Dim>& sizing,
                      const Observer& observer);

}  // namespace undula
