#pragma once

#include <vector>

#include "mesh/domain_mesher.hpp"
#include "model/surface.hpp"

namespace undula {

/// Growth of the cell size with distance from a fine spot or a slower layer.
inline constexpr double size_gradient = 0.3;

/// In sizes, of an edge that spans a whole side of an outline. A coarser mesh has the same edge, so no comparison with
/// it would show that edge's error, which must therefore be small.
inline constexpr double longest_lone_edge = 0.75;

/// A domain and its cell sizes in local coordinates, (user's - origin) / unit, in which the box is about 1 across.
/// Layer i is what lies below the tops 0 to i and above top i + 1.
template <int Dim>
struct LayerStack {
  Point<Dim> origin;
  double unit = 1;  ///< m; a power of two, so that scaling back is exact
  Point<Dim> low;
  Point<Dim> high;
  std::vector<Surface<Dim>> tops;  ///< not clipped; without topography, the first is the top of the box
  std::vector<double> sizes;       ///< by layer, where it is slowest
  std::vector<Property> speeds;
  std::vector<FineSpot<Dim>> fine_spots;  ///< by ascending x
  double snap = 0;                        ///< surfaces that are closer than this coincide
  double evanescent_stretch = HUGE_VAL;   ///< see Sizing
  bool keeps_surface_edges = false;
  bool from_gmsh = true;
  /// As in Sizing, but of a local coordinate and of the size that the slowest wave asks for.
  std::function<double(int axis, double coordinate, double size)> growth;
  std::vector<Point<Dim>> cell_centres;
  Place place;

  [[nodiscard]] int layers() const { return static_cast<int>(tops.size()); }

  /// The clipped tops over a place, and last the bottom of the box.
  [[nodiscard]] std::vector<double> column(const Point<Dim - 1>& where) const;

  /// Whether a layer's size depends on the place.
  [[nodiscard]] bool is_graded(int layer) const { return speeds[layer].varies() || (Dim == 2 && growth); }
  [[nodiscard]] bool is_graded() const { return std::ranges::any_of(speeds, &Property::varies) || is_graded(0); }

  /// The size that a layer's own speed asks for, with a triangle's growth.
  [[nodiscard]] double size_at(int layer, const Point<Dim>& point) const {
    const double size = sizes[layer] * (speeds[layer].at(Point<Dim>(origin + unit * point)) / speeds[layer].least());
    return Dim == 2 && growth ? size * std::max(growth(0, point[0], size), growth(1, point[1], size)) : size;
  }

  /// The largest size that the fine spots allow; far from them, a few times any layer's.
  [[nodiscard]] double spot_size(const Point<Dim>& point) const;

  /// The same model with cells `factor` times as large, away from the fine spots and at their centres.
  [[nodiscard]] LayerStack coarsened(double factor) const;
};

/// A table that is flat over the whole box becomes a plane.
template <int Dim>
LayerStack<Dim> stack_layers(const Domain& domain, const Sizing<Dim>& sizing);

}  // namespace undula
