// From a cell's derivatives along the reference axes to its fluxes along them.
#pragma once

#include "kernels/fem/patch_sweep.hpp"
#include "media/definition.hpp"

namespace undula::kernels {

/// A cell's T, row by row, which leads from the reference axes to those of the model and back.
template <typename Value, int Dim>
struct CellAxes {
  Value t[Dim * Dim];

  KOKKOS_FORCEINLINE_FUNCTION void to_model(const Value* along, Value* gradient) const {
    unrolled<Dim>([&](int j) UNDULA_INLINE {
      gradient[j] = t[j] * along[0];
      unrolled<Dim, 1>([&](int a) UNDULA_INLINE { gradient[j] += t[a * Dim + j] * along[a]; });
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION void to_reference(const Value* flux, Value* along) const {
    unrolled<Dim>([&](int a) UNDULA_INLINE {
      along[a] = t[a * Dim] * flux[0];
      unrolled<Dim, 1>([&](int j) UNDULA_INLINE { along[a] += t[a * Dim + j] * flux[j]; });
    });
  }
};

template <typename Value, int Dim>
struct Flux {
  Value along[Dim];
};

/// A fluid's law without leaving the reference axes: the cell's metric, which holds its moduli, times the derivatives.
template <typename Value, int Dim>
struct Metric;

template <typename Value>
struct Metric<Value, 2> {
  static constexpr int entries = 3;
  Value m[entries];  ///< xx xy yy

  KOKKOS_FORCEINLINE_FUNCTION Flux<Value, 2> operator()(Value x, Value y) const {
    return {{m[0] * x + m[1] * y, m[1] * x + m[2] * y}};
  }
  KOKKOS_FORCEINLINE_FUNCTION Flux<Value, 2> operator()(const Value* d) const { return (*this)(d[0], d[1]); }
};

template <typename Value>
struct Metric<Value, 3> {
  static constexpr int entries = 6;
  Value m[entries];  ///< xx xy xz yy yz zz

  KOKKOS_FORCEINLINE_FUNCTION Flux<Value, 3> operator()(Value x, Value y, Value z) const {
    return {{m[0] * x + m[1] * y + m[2] * z, m[1] * x + m[3] * y + m[4] * z, m[2] * x + m[4] * y + m[5] * z}};
  }
  KOKKOS_FORCEINLINE_FUNCTION Flux<Value, 3> operator()(const Value* d) const { return (*this)(d[0], d[1], d[2]); }
};

/// The axes and the moduli of the cells in a thread's lanes. If it `Holds` the moduli, which must then be uniform, it
/// loads them only once.
template <typename Medium, int Dim, typename Real, int Width, bool Holds = false>
class CellLaw {
 public:
  using Simd = Lanes<Real, Width>;
  using Value = typename Simd::Value;
  static constexpr int components = components_of(Medium::family, Dim);

  /// The cell has its moduli at that many points, or else once.
  KOKKOS_FORCEINLINE_FUNCTION CellLaw(Device device, const DeviceCells<Real>& cells, int cell, bool moduli_vary,
                                      int points)
      : moduli_(device[cells.moduli] +
                first_item<Real>(cell - cells.first_axes_cell, (moduli_vary ? points : 1) * moduli)),
        stride_(moduli_vary ? moduli * lanes : 0) {
    const Real* const stored = device[cells.axes] + first_item<Real>(cell - cells.first_axes_cell, Dim * Dim);
    unrolled<Dim * Dim>([&](int i) UNDULA_INLINE { axes_.t[i] = Simd::load(stored + i * lanes); });
    if constexpr (Holds) unrolled<moduli>([&](int i) UNDULA_INLINE { held_[i] = Simd::load(moduli_ + i * lanes); });
  }

  /// Turns the derivatives of all components at a point into fluxes. around(g, flux) calls flux(), which turns the
  /// gradient g in the model's axes, and may change g before and after. Each component has that many `rows`.
  template <typename Around>
  KOKKOS_FORCEINLINE_FUNCTION void apply(int point, Value* along, int rows, const Around& around) const {
    Value g[components][Dim];
    unrolled<components>([&](int c) UNDULA_INLINE { axes_.to_model(along + c * rows, g[c]); });
    around(g, [&]() UNDULA_INLINE {
      Value own[moduli];
      unrolled<moduli>([&](int i) UNDULA_INLINE { own[i] = modulus(point, i); });
      Medium::flux(own, g);
    });
    unrolled<components>([&](int c) UNDULA_INLINE { axes_.to_reference(g[c], along + c * rows); });
  }

  KOKKOS_FORCEINLINE_FUNCTION Value modulus(int point, int i) const {
    if constexpr (Holds) return held_[i];
    return Simd::load(moduli_ + point * stride_ + i * lanes);
  }

  /// That point's moduli of later cells, if they vary; these cells have that many points.
  KOKKOS_FORCEINLINE_FUNCTION void prefetch(int point, int points) const {
    unrolled<moduli>([&](int i) UNDULA_INLINE { Simd::prefetch(moduli_, (2 * points + point) * stride_ + i * lanes); });
  }

  /// Of a fluid with one modulus, where that is 1.
  KOKKOS_FORCEINLINE_FUNCTION Metric<Value, Dim> unit_metric() const {
    Metric<Value, Dim> metric;
    const Value one = Value{} + 1;
    int entry = 0;
    unrolled<Dim>([&](auto a) UNDULA_INLINE {
      Value g[1][Dim];
      Value row[Dim];
      unrolled<Dim>([&](int j) UNDULA_INLINE { g[0][j] = axes_.t[a * Dim + j]; });
      Medium::flux(&one, g);
      axes_.to_reference(g[0], row);
      unrolled<Dim, decltype(a)::value>([&](int b) UNDULA_INLINE { metric.m[entry++] = row[b]; });
    });
    return metric;
  }

 private:
  static constexpr int lanes = layout_lanes(sizeof(Real));
  static constexpr int moduli = moduli_of<Medium>;

  CellAxes<Value, Dim> axes_;
  const Real* moduli_;
  int stride_;
  Real held_[Holds ? moduli : 1] = {};  ///< only a thread of one lane holds them
};

}  // namespace undula::kernels
