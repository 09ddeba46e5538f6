#include "fdm/stretches.hpp"

#include <algorithm>

namespace undula {
namespace {

/// Whether the stencils of those points meet only that density.
bool has_one_density(const Grid& grid, const GridModel& model, DofIndex first, int count, float density) {
  for (int a = 0; a < grid.dimension; ++a) {
    for (int k = -grid.radius(); k < grid.radius(); ++k) {
      const float* const values = &model.density[a][first + k * grid.axes[a].stride];
      if (std::count(values, values + count, density) != count) return false;
    }
  }
  return true;
}

Stretches::Piece classify(const Grid& grid, const GridModel& model, DofIndex row_start, int first) {
  const int count = std::min(Grid::alignment, grid.row_length() - first);
  const int last = first + Grid::alignment;
  const DofIndex dof = row_start + first;
  const float density = model.has_density() ? model.density[0][dof] : 1;
  if (model.has_density() && !has_one_density(grid, model, dof, count, density))
    return {first, last, Stretch::varying_density, 1};
  const double* const modulus = &model.modulus[dof];
  if (std::count(modulus, modulus + count, *modulus) != count)
    return {first, last, Stretch::varying_speed, 1.0 / density};
  return {first, last, Stretch::uniform, *modulus / density};
}

}  // namespace

Stretches find_stretches(const Grid& grid, const GridModel& model) {
  Stretches stretches;
  std::vector<Stretches::Piece>& pieces = stretches.pieces;
  for (DofIndex row = 0; row < grid.rows(); ++row) {
    for (int first = 0; first < grid.row_length(); first += Grid::alignment) {
      const Stretches::Piece piece = classify(grid, model, grid.row_start(row), first);
      if (first > 0 && pieces.back().kind == piece.kind && pieces.back().scale == piece.scale) {
        pieces.back().last = piece.last;
      } else {
        pieces.push_back(piece);
      }
    }
    stretches.row_starts.push_back(pieces.size());
  }
  return stretches;
}

}  // namespace undula
