#include "fdm/pml_strips.hpp"

#include <algorithm>

namespace undula {
namespace {

template <typename Real>
constexpr int lanes = simd_bytes / sizeof(Real);

template <typename Real>
using Lanes = Vector<Real, lanes<Real>>;

/// (1/S - 1) x by the trapezoidal rule, which also moves the memory on by a step. With a = damping dt / 2 and
/// b = shift dt / 2, the rates are a, a + b and 1 / (1 + a + b). In this form rounding cannot make 1/S negative.
template <typename Real>
[[gnu::always_inline]] inline Lanes<Real> stretching(Lanes<Real> x, Real* memory, const Real* rates, DofIndex block) {
  constexpr int width = lanes<Real>;
  const Lanes<Real> old = load_vector<width>(memory);
  const Lanes<Real> change = (x - load_vector<width>(rates + block) * old) * load_vector<width>(rates + 2 * block);
  store_vector<width>(memory, old + 2 * change);
  return -load_vector<width>(rates) * (old + change);
}

template <int Radius, typename Real>
[[gnu::always_inline]] inline Lanes<Real> first_derivative(const Strip<Real>& strip, const Real* values,
                                                           DofIndex stride) {
  constexpr int width = lanes<Real>;
  Lanes<Real> sum{};
#pragma GCC unroll 8
  for (int k = 1; k <= Radius; ++k) {
    sum += strip.gradient_weights[k - 1] *
           (load_vector<width>(values + k * stride) - load_vector<width>(values - k * stride));
  }
  return sum;
}

/// The largest that a stencil spans. With a smaller one D D could outweigh L at a jump.
template <int Radius, typename Real>
[[gnu::always_inline]] inline Lanes<Real> largest_density(const Real* density, DofIndex stride) {
  Lanes<Real> largest{};
#pragma GCC unroll 16
  for (int k = -Radius; k < Radius; ++k) {
    const Lanes<Real> value = load_vector<lanes<Real>>(density + k * stride);
    largest = value > largest ? value : largest;
  }
  return largest;
}

template <typename Real>
struct Tile {
  DofIndex corner;
  int length;
  int rows;
  Real* memory;
  Real* flux;  ///< (1/S - 1) D u / rho, at the corner
};

template <typename Real>
Tile<Real> tile_of(const Strip<Real>& strip, DofIndex index, int thread) {
  const auto part = static_cast<int>(index % strip.tiles_a_sheet());
  const int x = strip.axis == 0 ? 0 : part * strip.tile_length;
  const int row = strip.axis == 0 ? part * strip.tile_rows : 0;
  return {strip.corner + index / strip.tiles_a_sheet() * strip.sheet_stride + row * strip.row_stride + x,
          std::min(strip.tile_length, strip.length - x), std::min(strip.tile_rows, strip.rows - row),
          strip.memory.data() + index * strip.tile_memory(),
          strip.fluxes.data() + thread * strip.tile_fluxes() + highest_space_order / 2 * strip.flux_pitch() +
              Grid::alignment};
}

/// The far boundary is free, so the flux is even about it.
template <typename Real>
void mirror_flux(const Strip<Real>& strip, const Tile<Real>& tile, int radius) {
  const DofIndex pitch = strip.flux_pitch();
  for (int k = 1; k <= radius; ++k) {
    const int inside = strip.far_index - k * strip.outwards;
    const int ghost = strip.far_index + k * strip.outwards;
    if (strip.axis > 0) {
      std::copy_n(tile.flux + inside * pitch, tile.length, tile.flux + ghost * pitch);
    } else {
      for (int row = 0; row < tile.rows; ++row) tile.flux[row * pitch + ghost] = tile.flux[row * pitch + inside];
    }
  }
}

template <typename Real, int Radius, Stretch Kind>
void stretch_tile(const RowUpdate<Real>& update, const Strip<Real>& strip, const Tile<Real>& tile) {
  constexpr int width = lanes<Real>;
  const int axis = strip.axis;
  const DofIndex stride = update.strides[axis];
  const DofIndex pitch = strip.flux_pitch();
  const DofIndex block = std::ssize(strip.damping);
  const auto rates = [&](int row, int i) { return strip.rates.data() + (axis == 0 ? i : row * Grid::alignment); };
  const auto is_damped = [&](int row) { return axis == 0 || *rates(row, 0) > 0; };

  for (int row = 0; row < tile.rows; ++row) {
    if (!is_damped(row)) continue;
    Real* const memory = tile.memory + 2 * row * strip.tile_length;
    for (int i = 0; i < tile.length; i += width) {
      const DofIndex dof = tile.corner + row * strip.row_stride + i;
      __builtin_prefetch(update.in + dof + (Radius + 2) * strip.row_stride, 0, 2);
      __builtin_prefetch(update.out + dof, 0, 2);
      __builtin_prefetch(update.modulus + dof, 0, 2);
      auto flux =
          stretching<Real>(first_derivative<Radius>(strip, update.in + dof, stride), memory + i, rates(row, i), block);
      if constexpr (Kind == Stretch::varying_density)
        flux /= largest_density<Radius>(update.density[axis] + dof, stride);
      store_vector<width>(tile.flux + row * pitch + i, flux);
    }
  }
  mirror_flux(strip, tile, Radius);

  const Real factor = update.operator_factor / update.out_factor;
  for (int row = 0; row < tile.rows; ++row) {
    Real* const memory = tile.memory + (2 * row + 1) * strip.tile_length;
    const bool damped = is_damped(row);
    for (int i = 0; i < tile.length; i += width) {
      const DofIndex dof = tile.corner + row * strip.row_stride + i;
      auto change = first_derivative<Radius>(strip, tile.flux + row * pitch + i, axis == 0 ? 1 : pitch);
      if (damped) {
        change += stretching<Real>(change + second_derivative<width, Radius, Kind>(update, axis, dof), memory + i,
                                   rates(row, i), block);
      }
      change *= factor * load_vector<width>(update.modulus + dof);
      store_vector<width>(update.out + dof, load_vector<width>(update.out + dof) + change);
    }
  }
}

template <typename Real>
using TileKernel = void (*)(const RowUpdate<Real>&, const Strip<Real>&, const Tile<Real>&);

template <typename Real, int Radius = 1>
TileKernel<Real> tile_kernel(int radius, bool has_density) {
  if constexpr (Radius < highest_space_order / 2) {
    if (radius > Radius) return tile_kernel<Real, Radius + 1>(radius, has_density);
  }
  return has_density ? stretch_tile<Real, Radius, Stretch::varying_density>
                     : stretch_tile<Real, Radius, Stretch::varying_speed>;
}

int whole_packs(int points) { return (points + Grid::alignment - 1) / Grid::alignment * Grid::alignment; }

template <typename Real>
Strip<Real> make_strip(const Grid& grid, int axis, int end, Units units, int threads) {
  constexpr int longest_tile = 256;
  constexpr int rows_across_x = 32;
  const GridAxis& across = grid.axes[axis];
  const PmlSide& side = grid.pml.sides[axis][end];
  const int reached = static_cast<int>(std::lround(side.thickness / across.spacing)) + grid.radius();
  const int count = axis == 0 ? whole_packs(reached) : reached;
  const int first = end == 0 ? 0 : std::max(across.points - count, 0);

  Strip<Real> strip;
  strip.axis = axis;
  strip.corner = grid.first + first * across.stride;
  strip.length = axis == 0 ? count : whole_packs(grid.row_length());
  strip.rows = axis == 0 ? grid.axes[1].points : count;
  strip.row_stride = grid.axes[axis == 2 ? 2 : 1].stride;
  strip.sheets = grid.axes[axis == 2 ? 1 : 2].points;
  strip.sheet_stride = grid.axes[axis == 2 ? 1 : 2].stride;
  strip.tile_length = axis == 0 ? count : whole_packs((strip.length - 1) / ((strip.length - 1) / longest_tile + 1) + 1);
  strip.tile_rows = axis == 0 ? rows_across_x : count;
  strip.far_index = end == 0 ? 0 : across.points - 1 - first;
  strip.outwards = end == 0 ? -1 : 1;

  const std::vector<double> weights = stencil_weights(2 * grid.radius());
  for (int k = 1; k <= grid.radius(); ++k)
    strip.gradient_weights[k - 1] = weights[k - 1] * k / 2 * units.length / across.spacing;
  for (int i = 0; i < count; ++i) {
    const int from_boundary = (strip.far_index - i) * strip.outwards;
    const bool damped = from_boundary >= 0 && from_boundary < reached - grid.radius();
    strip.damping.insert(strip.damping.end(), axis == 0 ? 1 : Grid::alignment,
                         damped ? grid.pml.damping(axis, across.coordinate(first + i)) * units.time : 0);
  }
  strip.rates.resize(3 * strip.damping.size());
  strip.memory = GridArray<Real>(strip.tiles() * strip.tile_memory(), threads);
  strip.fluxes = GridArray<Real>(threads * strip.tile_fluxes(), threads);
  return strip;
}

}  // namespace

template <typename Real>
PmlStrips<Real>::PmlStrips(const Grid& grid, Units units, int threads)
    : radius_(grid.radius()), threads_(threads), shift_(grid.pml.shift * units.time) {
  for (int axis = 0; axis < grid.dimension; ++axis) {
    for (const int end : {0, 1}) {
      if (grid.pml.sides[axis][end].thickness > 0) strips_.push_back(make_strip<Real>(grid, axis, end, units, threads));
    }
  }
}

template <typename Real>
void PmlStrips<Real>::set_step(double dt) {
  dt_ = dt;
  for (Strip<Real>& strip : strips_) {
    const std::size_t block = strip.damping.size();
    for (std::size_t i = 0; i < block; ++i) {
      if (strip.damping[i] == 0) continue;
      const double loss = (strip.damping[i] + shift_) * dt / 2;
      strip.rates[i] = strip.damping[i] * dt / 2;
      strip.rates[block + i] = loss;
      strip.rates[2 * block + i] = 1 / (1 + loss);
    }
  }
}

template <typename Real>
void PmlStrips<Real>::prepare(const RowUpdate<Real>& update, double dt) {
  if (strips_.empty()) return;
  if (dt != dt_) set_step(dt);
  const TileKernel<Real> kernel = tile_kernel<Real>(radius_, update.density[0] != nullptr);
#pragma omp parallel num_threads(threads_)
  {
    [[maybe_unused]] const FlushDenormals flush_denormals;
    // Strips overlap in the corners, so one is finished before the next begins.
    for (const Strip<Real>& strip : strips_) {
#pragma omp for schedule(static)
      for (int thread = 0; thread < threads_; ++thread) {
        const DofIndex last = strip.tiles() * (thread + 1) / threads_;
        for (DofIndex tile = strip.tiles() * thread / threads_; tile < last; ++tile) {
          kernel(update, strip, tile_of(strip, tile, thread));
        }
      }
    }
  }
}

template <typename Real>
void PmlStrips<Real>::clear() {
  for (Strip<Real>& strip : strips_) std::fill_n(strip.memory.data(), strip.tiles() * strip.tile_memory(), 0);
}

template <typename Real>
void PmlStrips<Real>::visit_state(const StateVisitor& visit) {
  for (std::size_t i = 0; i < strips_.size(); ++i) {
    const std::span<Real> values(strips_[i].memory.data(), strips_[i].tiles() * strips_[i].tile_memory());
    visit("absorbing side " + std::to_string(i), std::as_writable_bytes(values));
  }
}

template class PmlStrips<float>;
template class PmlStrips<double>;

}  // namespace undula
