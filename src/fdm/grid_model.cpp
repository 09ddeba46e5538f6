#include "fdm/grid_model.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/quadrature.hpp"
#include "fdm/averaged_material.hpp"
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

/// The filter's ripple is up to this share of a jump, and may take up to half of the lesser value.
constexpr double filter_ripple = 0.09;

/// A point on the interface takes the mean of both sides.
double sharp_step(double x) { return std::abs(x) < 1e-6 ? 0.5 : x > 0 ? 1 : 0; }

/// The layers under one place.
class Column {
 public:
  template <int Dim>
  Column(const Layers<Dim>& layers, const Point<Dim - 1>& place, double spacing) : dimension_(Dim) {
    place_.head<Dim - 1>() = place;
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

  [[nodiscard]] Eigen::Vector3d point_at(double z) const {
    Eigen::Vector3d point = place_;
    point[dimension_ - 1] = std::min(z, surface_);
    return point;
  }

  /// property(layer) at that height, with `step` of the distance from each interface in place of its jump.
  /// Clipping a ripple would change the mean, and so err at first order. With `tames_ripples`, a jump is only averaged
  /// as far as it is too strong for the filter.
  template <typename OfLayer>
  [[nodiscard]] double value(const OfLayer& property, double z, double (*step)(double),
                             bool tames_ripples = false) const {
    const auto distance = [z](const Top& top) { return (top.height - z) * top.scale; };
    auto top = first_below(z);
    while (top != tops_.begin() + 1 && distance(top[-1]) < reach) --top;
    double above = property(top[-1].layer);
    double sum = above;
    for (; top != tops_.end() && distance(*top) > -reach; ++top) {
      const double below = property(top->layer);
      const double share =
          tames_ripples ? std::min(0.5 * std::min(above, below) / (filter_ripple * std::abs(below - above)), 1.0) : 1;
      sum +=
          (below - std::exchange(above, below)) * std::lerp(averaged_step(distance(*top)), step(distance(*top)), share);
    }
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

  int dimension_;
  Eigen::Vector3d place_ = Eigen::Vector3d::Zero();
  double surface_;
  std::vector<Top> tops_;
};

/// Calls visit(dof, column, z) for every point, moved by half a spacing along `shifted` if that is an axis.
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
      const DofIndex start = grid.first + j * grid.axes[1].stride + k * vertical.stride;
      for (int i = 0; i < grid.row_length(); ++i) visit(start + i, columns[i], coordinate(Dim - 1, k));
    }
  }
}

/// Continues values that lie between the points of an axis evenly beyond its boundaries.
void mirror_between_points(const Grid& grid, int a, std::vector<float>& values) {
  const GridAxis& axis = grid.axes[a];
  for (DofIndex row = 0; row < grid.rows(); ++row) {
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

bool has_varying_material(const Domain& domain) {
  return std::ranges::any_of(domain.layers, [](const Layer& layer) { return layer.material.varies(); });
}

/// In Pa^-1. Interfaces between uniform layers are filtered along their normals, which needs no quadrature.
double compliance_in(const Column& column, const Domain& domain, double z, Sampling sampling, bool tames_ripples) {
  const Eigen::Vector3d point = column.point_at(z);
  const auto compliance = [&](std::size_t layer) {
    const Material& material = domain.layers[layer].material;
    return 1 / (material.rho().at(point) * std::pow(material.vp().at(point), 2));
  };
  return column.value(compliance, z, sampling == Sampling::point ? sharp_step : filtered_step,
                      tames_ripples && sampling != Sampling::point);
}

/// Across an interface the flux is continuous, so densities add up. Along it the gradient is, so their inverses do.
double density_in(const Column& column, const Domain& domain, double z, Sampling sampling, int axis) {
  const Eigen::Vector3d point = column.point_at(z);
  const auto density = [&](std::size_t layer) { return domain.layers[layer].material.rho().at(point); };
  const auto buoyancy = [&](std::size_t layer) { return 1 / density(layer); };
  const auto step = sampling == Sampling::point ? sharp_step : averaged_step;
  return 1 / std::lerp(column.value(buoyancy, z, step), 1 / column.value(density, z, step), column.across(axis, z));
}

template <int Dim>
GridModel sample(const Domain& domain, const Grid& grid, Sampling sampling, Units units, bool tames_ripples) {
  const Layers<Dim> layers(domain);
  const bool averaged = sampling == Sampling::antialiased && has_varying_material(domain);
  const double modulus_unit = units.density * std::pow(units.length / units.time, 2);
  const double least = compliance_floor(domain);

  GridModel model;
  model.modulus.resize(grid.dofs);
  std::vector<double> averages = averaged ? averaged_compliance(domain, grid) : std::vector<double>();
  for_each_sample(layers, grid, -1, [&](DofIndex dof, const Column& column, double z) {
    const double compliance = averaged ? averages[dof] : compliance_in(column, domain, z, sampling, tames_ripples);
    model.modulus[dof] = column.is_air(z) ? 0 : 1 / (std::max(compliance, least) * modulus_unit);
  });
  for (int axis = 0; density_varies(domain) && axis < Dim; ++axis) {
    std::vector<float>& density = model.density[axis];
    density.resize(grid.dofs, 1);
    if (averaged) averages = averaged_density(domain, grid, axis);
    for_each_sample(layers, grid, axis, [&](DofIndex dof, const Column& column, double z) {
      density[dof] = (averaged ? averages[dof] : density_in(column, domain, z, sampling, axis)) / units.density;
    });
    mirror_between_points(grid, axis, density);
  }
  return model;
}

template <int Dim>
void relax(const Domain& domain, const Grid& grid, const Relaxation& relaxation, GridModel& model) {
  model.weights.resize(relaxation.mechanisms() * grid.dofs);
  for_each_sample(Layers<Dim>(domain), grid, -1, [&](DofIndex dof, const Column& column, double z) {
    const Eigen::Vector3d point = column.point_at(z);
    const auto exponent = [&](std::size_t layer) {
      const Material& material = domain.layers[layer].material;
      return material.is_lossy() ? exponent_of_quality(material.qp().at(point)) : 0;
    };
    const auto compliance = [&](std::size_t layer) {
      const Material& material = domain.layers[layer].material;
      return 1 / (material.rho().at(point) * std::pow(material.vp().at(point), 2));
    };
    const auto centred = [&](std::size_t layer) {
      return compliance(layer) / relaxation.centre_factor(exponent(layer));
    };
    const auto weighted = [&](std::size_t layer) { return centred(layer) * exponent(layer); };
    const double at_centre = column.value(centred, z, averaged_step);
    const double g = std::clamp(column.value(weighted, z, averaged_step) / at_centre, relaxation.exponents.front(),
                                relaxation.exponents.back());
    model.modulus[dof] *= column.value(compliance, z, averaged_step) / at_centre * relaxation.unrelaxed_factor(g) /
                          relaxation.centre_factor(g);
    for (int l = 0; l < relaxation.mechanisms(); ++l)
      model.weights[l * grid.dofs + dof] = std::max(relaxation.weight_at(g, l), 0.0);
  });
}

}  // namespace

void add_relaxation(const Domain& domain, const Grid& grid, const Relaxation& relaxation, Units units,
                    GridModel& model) {
  if (relaxation.empty()) return;
  for (const double rate : relaxation.rates) model.rates.push_back(rate * units.time);
  (grid.dimension == 2 ? relax<2> : relax<3>)(domain, grid, relaxation, model);
}

bool is_uniform(const Domain& domain) { return domain.layers.size() == 1 && !has_varying_material(domain); }

bool density_varies(const Domain& domain) {
  return std::ranges::any_of(domain.layers, [&](const Layer& layer) {
    return layer.material.rho().varies() || layer.material.rho().least() != domain.layers[0].material.rho().least();
  });
}

GridModel sample_layers(const Domain& domain, const Grid& grid, Sampling sampling, Units units, bool tames_ripples) {
  return (grid.dimension == 2 ? sample<2> : sample<3>)(domain, grid, sampling, units, tames_ripples);
}

}  // namespace undula
