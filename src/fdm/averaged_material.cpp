#include "fdm/averaged_material.hpp"

#include <algorithm>
#include <cmath>

#include "fdm/axis_filter.hpp"
#include "model/layers.hpp"

namespace undula {
namespace {

/// The ends of the user's box and the coordinates of all grids' samples between them, ascending. Along the axis every
/// property is linear between these lines, and constant beyond them.
std::vector<double> sample_lines(const Domain& domain, const Grid& grid, int axis) {
  const GridAxis& along = grid.axes[axis];
  const double low = along.coordinate(along.margins[0]);
  const double high = along.coordinate(along.margins[0] + along.points_in_box() - 1);
  std::vector<double> lines{low, high};
  for (const Layer& layer : domain.layers) {
    for (const Property* property : {&layer.material.vp(), &layer.material.rho()}) {
      if (!property->varies()) continue;
      const PropertyGrid& samples = *property->grid();
      const double step = axis + 1 == grid.dimension ? -samples.spacing[axis] : samples.spacing[axis];
      for (std::size_t i = 0; i < samples.shape[axis]; ++i) {
        if (const double line = samples.origin[axis] + i * step; line > low && line < high) lines.push_back(line);
      }
    }
  }
  std::sort(lines.begin(), lines.end());
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  return lines;
}

/// Reads properties at rising heights over one place. To save time it looks them up only on their sample lines.
template <int Dim>
class RisingReader {
 public:
  RisingReader(const std::vector<double>& lines, const Point<Dim>& point) : lines_(lines), point_(point) {}

  double at(const Property& property, double height) {
    if (!property.varies()) return property.least();
    const double z = std::clamp(height, lines_.front(), lines_.back());
    if (&property != property_ || z > lines_[upper_]) move_to(property, z);
    return below_ + (z - lines_[upper_ - 1]) * slope_;
  }

 private:
  void move_to(const Property& property, double z) {
    const auto on_line = [&](std::size_t line) {
      point_[Dim - 1] = lines_[line];
      return property.at(point_);
    };
    const std::size_t known = upper_;
    while (z > lines_[upper_]) ++upper_;
    below_ = &property == property_ && upper_ == known + 1 ? above_ : on_line(upper_ - 1);
    above_ = on_line(upper_);
    slope_ = (above_ - below_) / (lines_[upper_] - lines_[upper_ - 1]);
    property_ = &property;
  }

  const std::vector<double>& lines_;
  Point<Dim> point_;
  const Property* property_ = nullptr;
  std::size_t upper_ = 1;
  double below_ = 0;
  double above_ = 0;
  double slope_ = 0;
};

/// Filters the compliance, or else the inverse of the density, first up each column and then from column to column.
template <int Dim>
class MaterialAverage {
 public:
  /// `density_axis` is negative for the compliance. Along it the density itself is averaged.
  MaterialAverage(const Domain& domain, const Grid& grid, int density_axis)
      : domain_(domain),
        grid_(grid),
        layers_(domain),
        density_axis_(density_axis),
        level_lines_(sample_lines(domain, grid, Dim - 1)) {
    for (int axis = 0; axis < Dim; ++axis) {
      filters_.emplace_back(grid.axes[axis], sample_lines(domain, grid, axis), nodes,
                            axis == density_axis ? 0 : std::max(grid.radius(), 4));
    }
    for (const Layer& layer : domain.layers) {
      least_ = std::min(least_, 0.5 / layer.material.rho().most());
    }
  }

  [[nodiscard]] std::vector<double> on_grid() const {
    const std::vector<double> averages = from_axis(0, Point<Dim>::Zero());
    const DofIndex stride = grid_.rows();
    std::vector<double> values(grid_.dofs, 1);
    for (DofIndex row = 0; row < grid_.rows(); ++row) {
      const auto [j, k] = grid_.row_indices(row);
      double* const line = &values[grid_.row_start(row)];
      for (int i = 0; i < grid_.row_length(); ++i) {
        const double value = averages[i * stride + DofIndex{j} * grid_.axes[2].points + k];
        line[i] = density_axis_ < 0 ? value : 1 / std::max(value, least_);
        // Rounding must not hide a uniform stretch, which is faster to update.
        if (i > 0 && std::abs(line[i] - line[i - 1]) < 1e-12 * line[i]) line[i] = line[i - 1];
      }
    }
    return values;
  }

 private:
  static constexpr int nodes = Dim == 2 ? 3 : 2;

  /// Filtered along this axis and the later ones, of which the last runs fastest. `point` gives the earlier ones.
  [[nodiscard]] std::vector<double> from_axis(int axis, Point<Dim> point) const {
    const auto inverted = [axis, this](std::vector<double> values, double least) {
      if (axis == density_axis_) {
        for (double& value : values) value = 1 / std::max(value, least);
      }
      return values;
    };
    if (axis == Dim - 1) return inverted(filters_[axis].of_values(column(point)), 0);
    const auto slice = [&](double place) {
      point[axis] = place;
      return inverted(from_axis(axis + 1, point), least_);
    };
    return inverted(filters_[axis].of_slices(slice), 0);
  }

  /// The values that the upright filter wants, under or over that point.
  [[nodiscard]] std::vector<double> column(const Point<Dim>& point) const {
    const AxisFilter& filter = filters_.back();
    const std::vector<double> heights = layers_.heights_at(point.template head<Dim - 1>());
    std::size_t layer = domain_.layers.size() - 1;
    const auto top = [&] { return heights[layer] < heights.front() ? heights[layer] : HUGE_VAL; };
    RisingReader<Dim> densities(level_lines_, point);
    RisingReader<Dim> speeds(level_lines_, point);
    const auto value = [&](double height) {
      const double z = std::min(height, heights.front());
      const Material& material = domain_.layers[layer].material;
      const double rho = densities.at(material.rho(), z);
      if (density_axis_ >= 0) return density_axis_ == Dim - 1 ? rho : 1 / rho;
      const double vp = speeds.at(material.vp(), z);
      return 1 / (rho * vp * vp);
    };

    std::vector<double> values(filter.places().size());
    for (std::size_t piece = 0; piece + 1 < filter.breaks().size(); ++piece) {
      double from = filter.breaks()[piece];
      const double to = filter.breaks()[piece + 1];
      while (top() <= from) --layer;
      if (top() >= to) {
        for (std::size_t i = piece * nodes; i < (piece + 1) * nodes; ++i) values[i] = value(filter.places()[i]);
        continue;
      }
      for (; top() < to; from = heights[layer--]) filter.add_part(piece, from, top(), value, values);
      filter.add_part(piece, from, to, value, values);
    }
    return values;
  }

  const Domain& domain_;
  const Grid& grid_;
  Layers<Dim> layers_;
  int density_axis_;
  std::vector<double> level_lines_;
  std::vector<AxisFilter> filters_;
  double least_ = HUGE_VAL;  ///< a floor for 1 / rho, as for the compliance
};

}  // namespace

double compliance_floor(const Domain& domain) {
  double stiffest = 0;
  for (const Layer& layer : domain.layers) {
    stiffest = std::max(stiffest, layer.material.rho().most() * std::pow(layer.material.vp().most(), 2));
  }
  return 0.5 / stiffest;
}

std::vector<double> averaged_density(const Domain& domain, const Grid& grid, int axis) {
  return grid.dimension == 2 ? MaterialAverage<2>(domain, grid, axis).on_grid()
                             : MaterialAverage<3>(domain, grid, axis).on_grid();
}

std::vector<double> averaged_compliance(const Domain& domain, const Grid& grid) {
  return grid.dimension == 2 ? MaterialAverage<2>(domain, grid, -1).on_grid()
                             : MaterialAverage<3>(domain, grid, -1).on_grid();
}

}  // namespace undula
