#include "mesh/domain/layer_stack.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "model/layers.hpp"

namespace undula {
namespace {

/// Lengths below this are taken for rounding errors, whatever the tolerance.
constexpr double least_snap = 1e-8;

template <int Dim>
double first_coordinate(const FineSpot<Dim>& spot) {
  return spot.centre[0];
}

/// Rounded to 2^-36, so that a plane gives the same mesh however it was written down.
template <int Dim>
Surface<Dim> canonical_plane(const Elevation<Dim>& plane) {
  const auto round = [](double value) { return std::ldexp(std::round(std::ldexp(value, 36)), -36); };
  return Surface<Dim>(Elevation<Dim>{round(plane.height), plane.slope.unaryExpr(round)});
}

/// The plane through the table's heights at the corners of the box, if the table follows it throughout.
template <int Dim>
std::optional<Elevation<Dim>> plane_of_table(const LayerStack<Dim>& stack, const Surface<Dim>& surface,
                                             const HeightTable& table) {
  const Point<Dim - 1> low = stack.low.template head<Dim - 1>();
  const Point<Dim - 1> high = stack.high.template head<Dim - 1>();
  Elevation<Dim> plane;
  for (int axis = 0; axis < Dim - 1; ++axis) {
    Point<Dim - 1> corner = low;
    corner[axis] = high[axis];
    plane.slope[axis] = (surface.height(corner) - surface.height(low)) / (high[axis] - low[axis]);
  }
  plane.height = surface.height(low) - plane.slope.dot(low);

  const auto on_plane = [&](const Point<Dim - 1>& where, double height) {
    return std::abs(plane.height + plane.slope.dot(where) - height) <= stack.snap / 2;
  };
  for (const Position& position : table.points) {
    const Point<Dim> point = (to_point<Dim>(position) - stack.origin) / stack.unit;
    if (!on_plane(point.template head<Dim - 1>(), point[Dim - 1])) return std::nullopt;
  }
  return on_plane(high, surface.height(high)) ? std::optional(plane) : std::nullopt;
}

template <int Dim>
Surface<Dim> top_of(const LayerStack<Dim>& stack, const Layer& layer) {
  if (!layer.top) return Surface<Dim>(Elevation<Dim>{stack.high[Dim - 1]});
  Surface<Dim> surface(layer.top->value, stack.origin, stack.unit);
  const auto* table = std::get_if<HeightTable>(&layer.top->value);
  if (table == nullptr) return canonical_plane(surface.at(Point<Dim - 1>::Zero()));
  if (const auto plane = plane_of_table(stack, surface, *table)) return canonical_plane(*plane);
  return surface;
}

}  // namespace

template <int Dim>
std::vector<double> LayerStack<Dim>::column(const Point<Dim - 1>& where) const {
  return clipped_heights(tops, low[Dim - 1], high[Dim - 1], where);
}

template <int Dim>
double LayerStack<Dim>::spot_size(const Point<Dim>& point) const {
  double size = growth ? (high - low).norm() : 0;
  for (int layer = 0; layer < layers(); ++layer) {
    size = std::max(size, 3 * sizes[layer] * speeds[layer].most() / speeds[layer].least());
  }
  const auto lowers = [&](const FineSpot<Dim>& spot) {
    size = std::min(size, spot.size + size_gradient * (point - spot.centre).norm());
    return size_gradient * std::abs(point[0] - spot.centre[0]) < size;
  };
  const auto middle = std::ranges::lower_bound(fine_spots, point[0], {}, first_coordinate<Dim>);
  for (auto spot = middle; spot != fine_spots.end() && lowers(*spot);) ++spot;
  for (auto spot = middle; spot != fine_spots.begin() && lowers(spot[-1]);) --spot;
  return size;
}

template <int Dim>
LayerStack<Dim> LayerStack<Dim>::coarsened(double factor) const {
  LayerStack coarse = *this;
  for (double& size : coarse.sizes) size *= factor;
  if (growth) {
    coarse.growth = [fine = growth, factor](int axis, double coordinate, double size) {
      return fine(axis, coordinate, size / factor);
    };
  }
  for (auto& spot : coarse.fine_spots) spot.size *= factor;
  return coarse;
}

template <int Dim>
LayerStack<Dim> stack_layers(const Domain& domain, const Sizing<Dim>& sizing) {
  const Point<Dim> low = to_point<Dim>(domain.min);
  const Point<Dim> high = to_point<Dim>(domain.max);
  LayerStack<Dim> stack;
  stack.place = domain.place;
  stack.origin = (low + high) / 2;
  stack.unit = std::ldexp(1.0, std::ilogb((high - low).maxCoeff()));
  stack.low = (low - stack.origin) / stack.unit;
  stack.high = (high - stack.origin) / stack.unit;

  // No cell can be larger than the box, so sizes beyond it would only make all cells look bad.
  const double diagonal = (stack.high - stack.low).norm();
  stack.keeps_surface_edges = Dim == 2 && sizing.keeps_surface_edges;
  stack.from_gmsh = sizing.from_gmsh;
  if (sizing.growth && !sizing.from_gmsh) {
    stack.growth = [growth = sizing.growth, crossing = sizing.crossing_seconds, origin = stack.origin,
                    unit = stack.unit](int axis, double coordinate, double size) {
      return growth(axis, origin[axis] + unit * coordinate, unit * size / crossing);
    };
  }
  if (domain.layers.size() > 1) stack.evanescent_stretch = sizing.evanescent_stretch;
  for (const Layer& layer : domain.layers) {
    const double share = sizing.share_of(stack.sizes.size());
    stack.sizes.push_back(
        std::min(diagonal, share * sizing.crossing_seconds * layer.material.slowest().least() / stack.unit));
    stack.speeds.push_back(layer.material.slowest());
    // A solid's interfaces carry waves as short as those of the slower side.
    if (layer.material.phase() == Phase::solid && domain.layers.size() > 1) stack.evanescent_stretch = 1;
  }
  for (const auto& [centre, size, is_for_relief] : sizing.fine_spots) {
    stack.fine_spots.push_back({(centre - stack.origin) / stack.unit, size / stack.unit, is_for_relief});
  }
  for (const Point<Dim>& centre : sizing.cell_centres)
    stack.cell_centres.push_back((centre - stack.origin) / stack.unit);
  std::ranges::stable_sort(stack.fine_spots, {}, first_coordinate<Dim>);

  // A surface may move by `snap` to close a gap, and by half as much again when it is thinned.
  const double smallest = std::min(std::ranges::min(stack.sizes), (stack.high - stack.low).minCoeff());
  stack.snap = std::max(least_snap, sizing.geometric_tolerance * smallest / 1.5);
  for (const Layer& layer : domain.layers) stack.tops.push_back(top_of(stack, layer));
  return stack;
}

template <int Dim>
double graded_size(const Domain& domain, const Layers<Dim>& layers, const Sizing<Dim>& sizing,
                   const Point<Dim>& point) {
  const std::vector<double> heights = layers.heights_at(point.template head<Dim - 1>());
  double size = HUGE_VAL;
  for (std::size_t layer = 0; layer < domain.layers.size(); ++layer) {
    if (heights[layer] == heights[layer + 1]) continue;
    Point<Dim> nearest = point;
    nearest[Dim - 1] = std::clamp(point[Dim - 1], heights[layer + 1], heights[layer]);
    const double own =
        sizing.share_of(layer) * sizing.crossing_seconds * domain.layers[layer].material.slowest().at(nearest);
    size = std::min(size, own + size_gradient * (nearest - point).norm());
  }
  return size;
}

template decltype(graded_size<2>) graded_size<2>;
template decltype(graded_size<3>) graded_size<3>;
template struct LayerStack<2>;
template struct LayerStack<3>;
template LayerStack<2> stack_layers(const Domain&, const Sizing<2>&);
template LayerStack<3> stack_layers(const Domain&, const Sizing<3>&);

}  // namespace undula
