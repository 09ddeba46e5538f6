// Which kernels are compiled for a medium.
#pragma once

#include "kernels/fem/fused_update.hpp"
#include "kernels/fem/kernel_table.hpp"
#include "kernels/fem/pointwise_update.hpp"

namespace undula::kernels {

template <typename Element, typename Medium, typename Real>
void add_fused_kernels([[maybe_unused]] Kernels<Real>& kernels) {
  constexpr int components = components_of(Medium::family, Element::dimension);
  constexpr int most_values = most_values_a_thread(sizeof(Real));
  if constexpr (Medium::family != Family::biot && components * Element::nodes <= most_values &&
                (components == 1 || Element::conforming)) {
    kernels.uniform = &FusedUpdate<Element, Medium, Real, Cells::uniform>::launch;
    if constexpr (Element::preferred && components * Element::dimension * Element::points <= 2 * most_values) {
      kernels.varying = &FusedUpdate<Element, Medium, Real, Cells::varying>::launch;
      // With the PML's terms, the stresses of a 3D solid overflow the registers of a GPU.
      if constexpr (!device_path || components < 3)
        kernels.pml = &FusedUpdate<Element, Medium, Real, Cells::pml>::launch;
    }
  }
}

template <typename Medium, typename Real, typename... Element>
void add_fused_kernels(elements::List<Element...> /*elements*/, std::string_view name, Kernels<Real>& kernels) {
  ((name == Element::name ? add_fused_kernels<Element, Medium>(kernels) : void()), ...);
}

template <typename Medium, int Dim, typename Real>
Kernels<Real> kernels_of([[maybe_unused]] std::string_view element) {
  Kernels<Real> kernels;
  if constexpr (std::is_same_v<typename LawOf<Medium>::Type, Medium>) {
    kernels.pointwise = &PointwiseUpdate<Medium, Dim, Real>::launch;
    add_fused_kernels<Medium>(std::conditional_t<Dim == 2, elements::Triangles, elements::Tetrahedra>{}, element,
                              kernels);
  }
  return kernels;
}

}  // namespace undula::kernels
