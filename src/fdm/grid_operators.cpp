#include "fdm/grid_operators.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace undula {
namespace {

/// A field from value(dof, share, sign) at each point that moves. `sign` alternates like a chessboard.
template <typename Value>
std::vector<double> field_from(const Grid& grid, const GridModel& model, Value value) {
  std::vector<double> field(grid.dofs);
  for (DofIndex row = 0; row < grid.rows(); ++row) {
    const auto [j, k] = grid.row_indices(row);
    const double row_share = grid.axes[1].share(j) * (grid.dimension == 3 ? grid.axes[2].share(k) : 1);
    const DofIndex start = grid.row_start(row);
    for (int i = 0; i < grid.row_length(); ++i) {
      const double share = row_share * grid.axes[0].share(i);
      if (share > 0 && model.modulus[start + i] > 0)
        field[start + i] = value(start + i, share, (i + j + k) % 2 == 0 ? 1 : -1);
    }
  }
  return field;
}

}  // namespace

PointOperators grid_point_operators(const CaseDescription& description, const Grid& grid, const GridModel& model,
                                    Units units, SincWindow window, const std::vector<double>& inverse_densities) {
  double volume = 1;
  for (int a = 0; a < grid.dimension; ++a) volume *= grid.axes[a].spacing / units.length;

  SourceWeights injection;
  for (std::size_t source = 0; source < description.survey.sources.size(); ++source) {
    for (const auto& [dof, weight, share] : sinc_weights(grid, description.survey.sources[source].position, window)) {
      injection[dof][source] = inverse_densities[source] * weight * model.modulus[dof] / (share * volume);
    }
  }
  PointOperators points(description.survey.sources.size(), injection);
  for (const Receivers& group : description.survey.receivers) {
    for (const Position& position : group.positions) {
      for (const GridWeight& entry : sinc_weights(grid, position, window)) points.sampling.add(entry.dof, entry.weight);
      points.sampling.end_row();
    }
  }
  return points;
}

SpectrumSearch grid_spectrum_search(const Grid& grid, const GridModel& model, Units units) {
  // The fastest modes alternate from point to point, and live where the material is stiffest.
  const auto start = [&] {
    std::minstd_rand random;
    const double stiffest = *std::max_element(model.modulus.begin(), model.modulus.end());
    return field_from(grid, model, [&](DofIndex dof, double, int sign) {
      return sign * model.modulus[dof] / stiffest * (1.0 * random() / std::minstd_rand::max());
    });
  };
  const auto mass = [&] {
    return field_from(grid, model, [&](DofIndex dof, double share, int) { return share / model.modulus[dof]; });
  };
  const auto prepare = [=](WaveFields& fields) {
    fields.assign(0, start());
    fields.assign(2, mass());
  };
  return {prepare, units.time};
}

Geometry grid_geometry(const Grid& grid) {
  Geometry geometry;
  geometry.dimension = grid.dimension;
  for (const GridAxis& axis : std::span(grid.axes).first(grid.dimension)) {
    geometry.grid_shape.push_back(axis.points_in_box());
    geometry.grid_origin.push_back(axis.coordinate(axis.margins[0]));
    geometry.grid_spacing.push_back(axis.spacing);
  }
  return geometry;
}

std::vector<float> at_points(const Grid& grid, const std::vector<double>& dofs) {
  const auto& [x, second, third] = grid.axes;
  std::vector<float> values;
  values.reserve(grid.points_in_box());
  for (int k = third.margins[0]; k < third.points - third.margins[1]; ++k) {
    for (int j = second.margins[0]; j < second.points - second.margins[1]; ++j) {
      const double* const row = &dofs[grid.first + j * second.stride + k * third.stride + x.margins[0]];
      values.insert(values.end(), row, row + x.points_in_box());
    }
  }
  return values;
}

}  // namespace undula
