// Which kernels are compiled for a medium.
#pragma once

#include "kernels/fem/fused_update.hpp"
#include "kernels/fem/kernel_table.hpp"
#include "kernels/fem/pointwise_update.hpp"

namespace undula::kernels {

template <typename Element, typename Medium, typename Real>
void add_fused_kernels([[maybe_unused]] Kernels<Real>& kernels) {
  constexpr int components = components_of(Medium::family, Element::dimension);
  constexpr int threads = threads_a_cell(components);
  if constexpr (Medium::family != Family::biot && Element::nodes <= most_fused_nodes(sizeof(Real), components) &&
                (components == 1 || Element::conforming)) {
    if (threads > 1 && team_size(threads) < threads) return;  // a CPU that stands in for a GPU may have too few
    kernels.uniform = &FusedUpdate<Element, Medium, Real, Cells::uniform>::launch;
    constexpr int fluxes_a_thread = components / threads * Element::dimension * Element::points;
    if constexpr (Element::preferred && fluxes_a_thread <= 2 * most_values_a_thread(sizeof(Real))) {
      kernels.varying = &FusedUpdate<Element, Medium, Real, Cells::varying>::launch;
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
