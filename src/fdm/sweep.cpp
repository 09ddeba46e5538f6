#include "fdm/sweep.hpp"

#include <algorithm>

#include "base/cpu.hpp"

namespace undula {
namespace {

template <typename Real>
using StretchKernel = void (*)(const RowUpdate<Real>&, DofIndex, DofIndex, Real);

/// By Stretch.
template <typename Real, int Dim, int Radius = 1>
std::array<StretchKernel<Real>, 3> stretch_kernels(int radius) {
  if constexpr (Radius < highest_space_order / 2) {
    if (radius > Radius) return stretch_kernels<Real, Dim, Radius + 1>(radius);
  }
  return {update_stretch<Real, Dim, Radius, Stretch::uniform>,
          update_stretch<Real, Dim, Radius, Stretch::varying_speed>,
          update_stretch<Real, Dim, Radius, Stretch::varying_density>};
}

template <typename Real>
Real mirror_sign(BoundaryCondition edge) {
  return edge == BoundaryCondition::free ? -1 : 1;
}

}  // namespace

template <typename Real>
void sweep_grid(const Grid& grid, const Stretches& stretches, const RowUpdate<Real>& update, int threads) {
  const auto kernels =
      grid.dimension == 2 ? stretch_kernels<Real, 2>(grid.radius()) : stretch_kernels<Real, 3>(grid.radius());
  // In 3D a band of rows is swept through all planes, while the planes that its stencils span stay in the L2 cache.
  constexpr DofIndex cache_bytes = 384 << 10;
  const int rows = grid.axes[1].points;
  const int planes = grid.axes[2].points;
  const DofIndex cached_rows = cache_bytes / (grid.axes[1].stride * sizeof(Real) * (2 * grid.radius() + 3));
  const int band = planes == 1 ? 1 : static_cast<int>(std::clamp<DofIndex>(cached_rows, 8, rows));
  const int bands = (rows + band - 1) / band;

#pragma omp parallel num_threads(threads)
  {
    [[maybe_unused]] const FlushDenormals flush_denormals;
#pragma omp for collapse(2) schedule(static)
    for (int b = 0; b < bands; ++b) {
      for (int k = 0; k < planes; ++k) {
        for (DofIndex j = DofIndex{b} * rows / bands; j < DofIndex{b + 1} * rows / bands; ++j) {
          const DofIndex row = DofIndex{k} * rows + j;
          const DofIndex start = grid.first + j * grid.axes[1].stride + k * grid.axes[2].stride;
          for (std::size_t i = stretches.row_starts[row]; i < stretches.row_starts[row + 1]; ++i) {
            const Stretches::Piece& piece = stretches.pieces[i];
            kernels[static_cast<int>(piece.kind)](update, start + piece.first, start + piece.last, piece.scale);
          }
          mirror_row(grid, update.out + start);
        }
      }
    }
  }
}

template <typename Real>
void mirror_row(const Grid& grid, Real* row) {
  const GridAxis& axis = grid.axes[0];
  Real* const end = row + axis.points - 1;
  if (axis.conditions[0] == BoundaryCondition::free) *row = 0;
  if (axis.conditions[1] == BoundaryCondition::free) *end = 0;
  std::fill_n(end + 1, -axis.points & (Grid::alignment - 1), 0);  // what the last pack wrote past the boundary
  for (int k = 1; k <= axis.ghosts; ++k) {
    row[-k] = mirror_sign<Real>(axis.conditions[0]) * row[k];
    end[k] = mirror_sign<Real>(axis.conditions[1]) * end[-k];
  }
}

template <typename Real>
void mirror_rows(const Grid& grid, Real* field, int threads) {
  for (int a = 1; a < grid.dimension; ++a) {
    const GridAxis& axis = grid.axes[a];
    const GridAxis& other = grid.axes[3 - a];
#pragma omp parallel for collapse(2) num_threads(threads) if (grid.dimension == 3)
    for (int side = 0; side < 2; ++side) {
      for (int index = 0; index < other.points; ++index) {
        Real* const edge = field + grid.first + index * other.stride + side * (axis.points - 1) * axis.stride;
        const DofIndex outwards = side == 0 ? -axis.stride : axis.stride;
        const Real sign = mirror_sign<Real>(axis.conditions[side]);
        if (axis.conditions[side] == BoundaryCondition::free) std::fill_n(edge, grid.row_length(), 0);
        for (int k = 1; k <= axis.ghosts; ++k) {
#pragma omp simd
          for (int i = 0; i < grid.row_length(); ++i) edge[i + k * outwards] = sign * edge[i - k * outwards];
        }
      }
    }
  }
}

template decltype(sweep_grid<float>) sweep_grid<float>;
template decltype(sweep_grid<double>) sweep_grid<double>;
template decltype(mirror_row<float>) mirror_row<float>;
template decltype(mirror_row<double>) mirror_row<double>;
template decltype(mirror_rows<float>) mirror_rows<float>;
template decltype(mirror_rows<double>) mirror_rows<double>;

}  // namespace undula
