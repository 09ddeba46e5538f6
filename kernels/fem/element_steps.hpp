// The long steps of the fused kernel that are the same for all media.
//
// A GPU inlines them, since it needs their arrays in its registers. A CPU keeps those in its cache anyway, so it calls
// one copy, which the generated element_steps.cpp compiles. That keeps the build of a medium short.
#pragma once

#include "elements.hpp"
#include "kernels/fem/patch_nodes.hpp"

#ifdef UNDULA_GPU
#define UNDULA_STEP KOKKOS_FORCEINLINE_FUNCTION
#else
#define UNDULA_STEP
#endif

namespace undula::kernels {

/// As the functions of PatchNodes.
template <typename Element, typename Real>
struct NodeSteps {
  using Nodes = PatchNodes<Element, Real>;
  using Value = typename Nodes::Value;

  UNDULA_STEP static void gather(const Nodes& nodes, int cell, int component, Value* __restrict u);
  UNDULA_STEP static void update_interior(const Nodes& nodes, int cell, int component, const Value* f);
  UNDULA_STEP static void scatter(const Nodes& nodes, int cell, int component, const Value* f, Real* __restrict sums);
};

/// Likewise, for a solid on a CPU.
template <typename Element, typename Real>
struct SolidSteps {
  using Nodes = PatchNodes<Element, Real>;
  using Value = typename Nodes::Value;

  static void gather(const Nodes& nodes, int cell, const SolidInput<Real>& input, bool prefetches, Value* __restrict u);
  static void scatter(const Nodes& nodes, int cell, const Value* f, Real* __restrict sums);
};

/// One of the element's factored gradients.
template <typename Element, typename Factored, typename Real>
struct GradientSteps {
  using Simd = Lanes<Real, simd_width(sizeof(Real))>;
  using Value = typename Simd::Value;
  static constexpr int rows = Factored::rows;

  UNDULA_STEP static void apply(const Value* __restrict u, Value* __restrict derivatives);
  UNDULA_STEP static void apply_transposed(const Value* __restrict fluxes, Value* __restrict f);
};

#if defined(UNDULA_GPU) || defined(UNDULA_COMPILE_STEPS)

template <typename Element, typename Real>
UNDULA_STEP void NodeSteps<Element, Real>::gather(const Nodes& nodes, int cell, int component, Value* __restrict u) {
  nodes.gather(cell, component, u);
}

template <typename Element, typename Real>
UNDULA_STEP void NodeSteps<Element, Real>::update_interior(const Nodes& nodes, int cell, int component,
                                                           const Value* f) {
  Nodes(nodes).update_interior(cell, component, f);  // a copy, which no store can seem to change
}

template <typename Element, typename Real>
UNDULA_STEP void NodeSteps<Element, Real>::scatter(const Nodes& nodes, int cell, int component, const Value* f,
                                                   Real* __restrict sums) {
  Nodes(nodes).scatter(cell, component, f, sums);
}

template <typename Element, typename Factored, typename Real>
UNDULA_STEP void GradientSteps<Element, Factored, Real>::apply(const Value* __restrict u,
                                                               Value* __restrict derivatives) {
  Factored::gradient(u, derivatives, typename Simd::template Coefficients<Element>{});
}

template <typename Element, typename Factored, typename Real>
UNDULA_STEP void GradientSteps<Element, Factored, Real>::apply_transposed(const Value* __restrict fluxes,
                                                                          Value* __restrict f) {
  Factored::transposed(fluxes, f, typename Simd::template Coefficients<Element>{});
}

#endif

#if defined(UNDULA_COMPILE_STEPS) && !defined(UNDULA_DEVICE_PATH)

template <typename Element, typename Real>
[[gnu::flatten]] void SolidSteps<Element, Real>::gather(const Nodes& nodes, int cell, const SolidInput<Real>& input,
                                                        bool prefetches, Value* __restrict u) {
  Nodes(nodes).gather_solid(cell, SolidInput<Real>(input), prefetches, u);
}

template <typename Element, typename Real>
[[gnu::flatten]] void SolidSteps<Element, Real>::scatter(const Nodes& nodes, int cell, const Value* f,
                                                         Real* __restrict sums) {
  Nodes(nodes).scatter_solid(cell, f, sums);
}

#endif

}  // namespace undula::kernels
