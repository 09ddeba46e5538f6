// From a medium and an element, which the host knows by name, to the kernels that were compiled for them.
#pragma once

#include <string_view>

#include "kernels/fem/dense_element.hpp"
#include "media/definition.hpp"

namespace undula::kernels {

/// The fused ones are null where the element has none.
template <typename Real>
struct Kernels {
  using Fused = void (*)(const PatchTask<Real>&);

  Fused uniform = nullptr;
  Fused varying = nullptr;
  Fused pml = nullptr;
  void (*pointwise)(const PatchTask<Real>&, const DevicePointwise<Real>&) = nullptr;
};

/// In medium_kernels.hpp; undula_medium compiles it for each medium.
template <typename Medium, int Dim, typename Real>
Kernels<Real> kernels_of(std::string_view element);

template <typename Real>
struct MediumKernels {
  std::string_view medium;
  Kernels<Real> (*in_2d)(std::string_view element);
  Kernels<Real> (*in_3d)(std::string_view element);
};

template <typename Real>
std::vector<MediumKernels<Real>>& kernel_table();

template <typename Medium, typename Real>
MediumKernels<Real> medium_kernels() {
  using Law = typename LawOf<Medium>::Type;
  return {Medium::name, kernels_of<Law, 2, Real>, kernels_of<Law, 3, Real>};
}

template <typename Real>
Kernels<Real> find_kernels(std::string_view medium, int dimension, std::string_view element);

}  // namespace undula::kernels
