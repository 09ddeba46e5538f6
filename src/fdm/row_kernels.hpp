// The update of a stretch of one row.
#pragma once

#include <array>

#include "base/cpu.hpp"
#include "fdm/stencil.hpp"
#include "stepping/wave_fields.hpp"

namespace undula {

template <typename Real>
struct RowUpdate {
  Real* out;
  const Real* base;
  const Real* in;  ///< never the same as `out`
  Real out_factor;
  Real base_factor;
  Real operator_factor;
  const Real* modulus;
  std::array<const Real*, 3> density;
  std::array<DofIndex, 3> strides;
  std::array<std::array<Real, highest_space_order / 2>, 3> weights;  ///< of each axis, over its squared spacing
};

inline constexpr int prefetch_bytes = 2048;

/// What the stencils of a stretch meet. Most of a layered model is uniform, and then no material is read from memory.
enum class Stretch { uniform, varying_speed, varying_density };

/// d/dx (du/dx / rho) along one axis, for a pack of points. The density counts only in the kernel for a varying one.
template <int Width, int Radius, Stretch Kind, typename Real>
[[gnu::always_inline]] inline Vector<Real, Width> second_derivative(const RowUpdate<Real>& row, int axis,
                                                                    DofIndex dof) {
  using Pack = Vector<Real, Width>;
  const DofIndex stride = axis == 0 ? 1 : row.strides[axis];
  const Pack centre = load_vector<Width>(row.in + dof);
  Pack sum{};
  Pack rho_ahead{};
  Pack rho_behind{};
#pragma GCC unroll 8
  for (int k = 1; k <= Radius; ++k) {
    const Pack ahead = load_vector<Width>(row.in + dof + k * stride);
    const Pack behind = load_vector<Width>(row.in + dof - k * stride);
    if constexpr (Kind == Stretch::varying_density) {
      // Each difference is divided by the mean density that it spans. That keeps the operator symmetric and positive
      // at any contrast, and of full order where the density is smooth.
      rho_ahead += load_vector<Width>(row.density[axis] + dof + (k - 1) * stride);
      rho_behind += load_vector<Width>(row.density[axis] + dof - k * stride);
      const Pack fluxes = (ahead - centre) * rho_behind + (behind - centre) * rho_ahead;
      sum += k * row.weights[axis][k - 1] * fluxes / (rho_ahead * rho_behind);
    } else {
      sum += row.weights[axis][k - 1] * (ahead + behind - 2 * centre);
    }
  }
  return sum;
}

/// out = out_factor out + base_factor base + operator_factor modulus div(grad in / rho), from `first` up to `last`.
/// `scale` is the modulus over the density of a uniform stretch, and one over the density where only the speed varies.
template <typename Real, int Dim, int Radius, Stretch Kind>
void update_stretch(const RowUpdate<Real>& shared, DofIndex first, DofIndex last, Real scale) {
  constexpr int width = simd_bytes / sizeof(Real);
  const RowUpdate<Real> row = shared;  // a copy that no store can alias
  const Real factor = row.operator_factor * scale;
  const Real* const newest = row.in + Radius * row.strides[Dim - 1];  // the one row of `in` that comes from memory
  constexpr std::size_t ahead = prefetch_bytes / sizeof(Real);
  for (DofIndex dof = first; dof < last; dof += width) {
    __builtin_prefetch(newest + dof + ahead, 0, 2);
    __builtin_prefetch(row.out + dof + ahead, 0, 2);
    auto sum =
        second_derivative<width, Radius, Kind>(row, 0, dof) + second_derivative<width, Radius, Kind>(row, 1, dof);
    if constexpr (Dim == 3) sum += second_derivative<width, Radius, Kind>(row, 2, dof);
    if constexpr (Kind != Stretch::uniform) sum *= load_vector<width>(row.modulus + dof);
    auto value = row.base_factor * load_vector<width>(row.base + dof) + factor * sum;
    if (row.out_factor != 0) value += row.out_factor * load_vector<width>(row.out + dof);
    store_vector<width>(row.out + dof, value);
  }
}

}  // namespace undula
