#pragma once

#include "kernels/backend.hpp"

namespace undula::kernels {

template <typename Value, int Dim>
struct Flux {
  Value along[Dim];
};

/// flux = grad p / rho, on the reference axes: the cell's metric, which holds 1 / rho, times the derivatives.
template <typename Value, int Dim>
struct AcousticLaw;

template <typename Value>
struct AcousticLaw<Value, 2> {
  static constexpr int entries = 3;
  Value m[entries];  ///< xx xy yy

  KOKKOS_FORCEINLINE_FUNCTION Flux<Value, 2> operator()(Value x, Value y) const {
    return {{m[0] * x + m[1] * y, m[1] * x + m[2] * y}};
  }
};

template <typename Value>
struct AcousticLaw<Value, 3> {
  static constexpr int entries = 6;
  Value m[entries];  ///< xx xy xz yy yz zz

  KOKKOS_FORCEINLINE_FUNCTION Flux<Value, 3> operator()(Value x, Value y, Value z) const {
    return {{m[0] * x + m[1] * y + m[2] * z, m[1] * x + m[3] * y + m[4] * z, m[2] * x + m[4] * y + m[5] * z}};
  }
};

}  // namespace undula::kernels
