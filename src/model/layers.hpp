#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "model/box.hpp"
#include "model/surface.hpp"

namespace undula {

/// The top of each layer over a place, no higher than the one before, and then the bottom of the box.
template <int Dim>
std::vector<double> clipped_heights(const std::vector<Surface<Dim>>& tops, double bottom, double ceiling,
                                    const Point<Dim - 1>& place) {
  std::vector<double> heights;
  heights.reserve(tops.size() + 1);
  for (const Surface<Dim>& top : tops) heights.push_back(ceiling = std::clamp(top.height(place), bottom, ceiling));
  heights.push_back(bottom);
  return heights;
}

inline bool has_level_layers(const Domain& domain) {
  return std::ranges::all_of(domain.layers, [](const Layer& layer) {
    if (!layer.top) return true;
    const auto* plane = std::get_if<Plane>(&layer.top->value);
    return plane != nullptr && std::ranges::count(plane->normal, 0.0) + 1 == std::ssize(plane->normal);
  });
}

/// The layers of a [domain] as they are described, without a mesh, in the user's coordinates.
template <int Dim>
class Layers {
 public:
  explicit Layers(const Domain& domain) : low_(to_point<Dim>(domain.min)), high_(to_point<Dim>(domain.max)) {
    for (const Layer& layer : domain.layers) {
      tops_.push_back(layer.top ? Surface<Dim>(layer.top->value) : Surface<Dim>(Elevation<Dim>{high_[Dim - 1]}));
    }
  }

  [[nodiscard]] Box<Dim> box() const { return {low_, high_}; }

  [[nodiscard]] std::vector<double> heights_at(const Point<Dim - 1>& place) const {
    return clipped_heights(tops_, low_[Dim - 1], high_[Dim - 1], place);
  }

  [[nodiscard]] Point<Dim - 1> slope_at(std::size_t layer, const Point<Dim - 1>& place) const {
    return tops_[layer].at(place).slope;
  }

  /// The nearest layer, for a point outside.
  [[nodiscard]] std::size_t layer_at(const Point<Dim>& point) const {
    const std::vector<double> heights = heights_at(point.template head<Dim - 1>());
    return std::count_if(heights.begin() + 1, heights.end() - 1, [&](double top) { return top > point[Dim - 1]; });
  }

  /// Whether the point is in the box and not above the topography, give or take `slack`.
  [[nodiscard]] bool holds(const Point<Dim>& point, double slack) const {
    if ((low_ - point).maxCoeff() > slack || (point - high_).maxCoeff() > slack) return false;
    return point[Dim - 1] <= tops_.front().height(point.template head<Dim - 1>()) + slack;
  }

  /// Whether the point is on a boundary or an interface, give or take `slack`.
  [[nodiscard]] bool is_on_surface(const Point<Dim>& point, double slack) const {
    const std::vector<double> heights = heights_at(point.template head<Dim - 1>());
    return (point - low_).cwiseMin(high_ - point).minCoeff() <= slack ||
           std::any_of(heights.begin(), heights.end(), [&](double z) { return std::abs(z - point[Dim - 1]) <= slack; });
  }

  /// A point that stands for a piece of a layer.
  struct Part {
    std::size_t layer;
    Point<Dim> point;
    double volume;
  };

  /// A few thousand for each layer, spread evenly. Their volumes add up to its own within about a percent.
  [[nodiscard]] std::vector<Part> parts() const {
    const double area = (high_ - low_).template head<Dim - 1>().prod() / columns;
    std::vector<Part> parts;
    for (int column = 0; column < columns; ++column) {
      const std::vector<double> heights = heights_at(sample_place(column));
      for (std::size_t i = 0; i < tops_.size(); ++i) {
        Point<Dim> point;
        point.template head<Dim - 1>() = sample_place(column);
        point[Dim - 1] = std::lerp(heights[i], heights[i + 1], std::fmod((column + 1) * std::numbers::phi, 1.0));
        if (heights[i] > heights[i + 1]) parts.push_back({i, point, (heights[i] - heights[i + 1]) * area});
      }
    }
    return parts;
  }

  /// A few dozen, spread evenly.
  [[nodiscard]] std::vector<Point<Dim - 1>> spread_places() const {
    constexpr int stride = 101;
    std::vector<Point<Dim - 1>> places;
    for (int column = stride / 2; column < columns; column += stride) places.push_back(sample_place(column));
    return places;
  }

  /// The lowest and the highest ground, as far as evenly spread samples show it.
  [[nodiscard]] std::pair<double, double> surface_range() const {
    std::vector<double> heights(columns);
    for (int column = 0; column < columns; ++column) heights[column] = heights_at(sample_place(column)).front();
    const auto [lowest, highest] = std::minmax_element(heights.begin(), heights.end());
    return {*lowest, *highest};
  }

 private:
  static constexpr int columns = 4096;

  [[nodiscard]] Point<Dim - 1> sample_place(int column) const {
    constexpr int side = Dim == 2 ? columns : 64;
    const Eigen::Array2d share = (Eigen::Array2i(column % side, column / side).cast<double>() + 0.5) / side;
    return low_.template head<Dim - 1>().array() +
           share.head<Dim - 1>() * (high_ - low_).template head<Dim - 1>().array();
  }

  Point<Dim> low_;
  Point<Dim> high_;
  std::vector<Surface<Dim>> tops_;
};

}  // namespace undula
