#include "fdm/grid_model.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/quadrature.hpp"
#include "model/layers.hpp"

namespace undula {
namespace {

/// In grid spacings: no filter reaches further from an interface.
constexpr int reach = 4;

/// A unit step at x = 0 after Lanczos's low-pass filter, with x in grid spacings.
double filtered_step(double x) {
  constexpr int entries = 1024;
  if (std::abs(x) >= reach) return x > 0 ? 1 : 0;
  static const std::vector<double> integrals = [] {
    const auto sinc = [](double y) { return std::sin(std::numbers::pi * y) / (std::numbers::pi * y); };
    std::vector<double> sums{0};
    for (int i = 0; i < entries; ++i) {
      sums.push_back(sums.back() + integrate([&](double y) { return sinc(y) * sinc(y / reach); },
                                             1.0 * reach * i / entries, reach * (i + 1.0) / entries, 1));
    }
    return sums;
  }();
  const double position = std::abs(x) / reach * entries;
  const auto i = static_cast<std::size_t>(position);
  return 0.5 + std::copysign(std::lerp(integrals[i], integrals[i + 1], position - i), x) / integrals.back() / 2;
}

double averaged_step(double x) { return std::clamp(x + 0.5, 0.0, 1.0); }

/// A point on the interface takes the mean of both sides.
double sharp_step(double x) { return std::abs(x) < 1e-6 ? 0.5 : x > 0 ? 1 : 0; }

/// The layers under one place.
class Column {
 public:
  template <int Dim>
  Column(const Layers<Dim>& layers, const Point<Dim - 1>& place, double spacing) {
    const std::vector<double> heights = layers.heights_at(place);
    surface_ = heights.front() + 1e-6 * spacing;
    for (std::size_t i = 0; i + 1 < heights.size(); ++i) {
      if (heights[i] == heights[i + 1]) continue;
      Eigen::Vector3d normal = Eigen::Vector3d::Unit(Dim - 1);
      normal.head<Dim - 1>() = layers.slope_at(i, place);
      tops_.push_back({i, heights[i], 1 / (spacing * normal.norm()), normal.normalized().cwiseAbs2()});
    }
    if (tops_.empty()) tops_.push_back({0, 0, 0, Eigen::Vector3d::Zero()});
  }

  [[nodiscard]] bool is_air(double z) const { return z > surface_; }

  /// A property of the layers at that height, with `step` of the distance from each interface in place of its jump.
  [[nodiscard]] double value(const std::vector<double>& property, double z, double (*step)(double)) const {
    const auto distance = [z](const Top& top) { return (top.height - z) * top.scale; };
    auto top = first_below(z);
    while (top != tops_.begin() + 1 && distance(top[-1]) < reach) --top;
    double sum = property[top[-1].layer];
    for (; top != tops_.end() && distance(*top) > -reach; ++top)
      sum += (property[top->layer] - property[top[-1].layer]) * step(distance(*top));
    return sum;
  }

  /// How much of an axis runs across the nearest interface, from 0 to 1.
  [[nodiscard]] double across(int axis, double z) const {
    if (tops_.size() < 2) return 0;
    auto top = first_below(z);
    if (top == tops_.end() || (top != tops_.begin() + 1 && top[-1].height - z < z - top->height)) --top;
    return top->squared_normal[axis];
  }

 private:
  struct Top {
    std::size_t layer;
    double height;
    double scale;  ///< from a vertical distance to one along the normal, in spacings
    Eigen::Vector3d squared_normal;
  };

  /// Among the interfaces, which the first top is not.
  [[nodiscard]] std::vector<Top>::const_iterator first_below(double z) const {
    return std::partition_point(tops_.begin() + 1, tops_.end(), [z](const Top& top) { return top.height > z; });
  }

  double surface_;
  std::vector<Top> tops_;
};

/// Calls visit(slot, column, z) for every point, moved by half a spacing along `shifted` if that is an axis.
template <int Dim, typename Visit>
void for_each_sample(const Layers<Dim>& layers, const Grid& grid, int shifted, const Visit& visit) {
  const auto coordinate = [&](int axis, int index) {
    return grid.axes[axis].coordinate(index + (axis == shifted ? 0.5 : 0));
  };
  const GridAxis& vertical = grid.axes[Dim - 1];
  for (int j = 0; j < (Dim == 3 ? grid.axes[1].points : 1); ++j) {
    std::vector<Column> columns;
    for (int i = 0; i < grid.row_length(); ++i) {
      const Point<2> place(coordinate(0, i), coordinate(1, j));
      columns.emplace_back(layers, Point<Dim - 1>(place.head<Dim - 1>()), vertical.spacing);
    }
    for (int k = 0; k < vertical.points; ++k) {
      const Slot start = grid.first + j * grid.axes[1].stride + k * vertical.stride;
      for (int i = 0; i < grid.row_length(); ++i) visit(start + i, columns[i], coordinate(Dim - 1, k));
    }
  }
}

/// Continues values that lie between the points of an axis evenly beyond its walls.
void mirror_between_points(const Grid& grid, int a, std::vector<float>& values) {
  const GridAxis& axis = grid.axes[a];
  for (Slot row = 0; row < grid.rows(); ++row) {
    if (a > 0 && grid.row_indices(row)[a - 1] != 0) continue;
    for (int i = 0; i < (a == 0 ? 1 : grid.row_length()); ++i) {
      float* const low = &values[grid.row_start(row) + i];
      float* const high = low + (axis.points - 1) * axis.stride;
      for (int k = 0; k < axis.ghosts; ++k) {
        low[-(k + 1) * axis.stride] = low[k * axis.stride];
        high[k * axis.stride] = high[-(k + 1) * axis.stride];
      }
    }
  }
}

template <int Dim>
GridModel sample(const DomainDescription& domain, const Grid& grid, Sampling sampling, Units units) {
  const Layers<Dim> layers(domain);
  std::vector<double> densities;
  std::vector<double> buoyancies;
  std::vector<double> compliances;
  for (const LayerDescription& layer : domain.layers) {
    densities.push_back(layer.material.rho.least() / units.density);
    buoyancies.push_back(1 / densities.back());
    compliances.push_back(1 / (densities.back() * std::pow(layer.material.vp.least() * units.time / units.length, 2)));
  }
  // At a strong contrast the filter's overshoot would turn the compliance negative.
  const double least = 0.5 * *std::min_element(compliances.begin(), compliances.end());
  const bool sharp = sampling == Sampling::point;

  GridModel model;
  model.modulus.resize(grid.slots);
  for_each_sample(layers, grid, -1, [&](Slot slot, const Column& column, double z) {
    const double compliance = column.value(compliances, z, sharp ? sharp_step : filtered_step);
    model.modulus[slot] = column.is_air(z) ? 0 : 1 / std::max(compliance, least);
  });
  for (int axis = 0; density_varies(domain) && axis < Dim; ++axis) {
    std::vector<float>& density = model.density[axis];
    density.resize(grid.slots, 1);
    for_each_sample(layers, grid, axis, [&](Slot slot, const Column& column, double z) {
      // Across an interface the flux is continuous, so densities add up. Along it the gradient is, so their inverses
      // do.
      const auto step = sharp ? sharp_step : averaged_step;
      density[slot] = 1 / std::lerp(column.value(buoyancies, z, step), 1 / column.value(densities, z, step),
                                    column.across(axis, z));
    });
    mirror_between_points(grid, axis, density);
  }
  return model;
}

}  // namespace

bool density_varies(const DomainDescription& domain) {
  return std::any_of(domain.layers.begin(), domain.layers.end(), [&](const LayerDescription& layer) {
    return layer.material.rho.least() != domain.layers[0].material.rho.least();
  });
}

GridModel sample_layers(const DomainDescription& domain, const Grid& grid, Sampling sampling, Units units) {
  return grid.dimension == 2 ? sample<2>(domain, grid, sampling, units) : sample<3>(domain, grid, sampling, units);
}

}  // namespace undula
