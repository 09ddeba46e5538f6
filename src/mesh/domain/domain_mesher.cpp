#include "mesh/domain_mesher.hpp"

#include <algorithm>
#include <limits>

#include "base/memory.hpp"
#include "mesh/boundaries.hpp"
#include "mesh/domain/cut.hpp"
#include "mesh/domain/fill.hpp"
#include "mesh/domain/frontal.hpp"
#include "mesh/domain/improve.hpp"
#include "mesh/domain/seams.hpp"
#include "mesh/domain/size_grid.hpp"
#include "mesh/refine.hpp"
#include "mesh/topology.hpp"

namespace undula {
namespace {

constexpr std::string_view axis_hint = "the last axis points up, so depths are negative";

/// Gmsh would work for hours before it failed on such a job.
template <int Dim>
void check_room(const LayerStack<Dim>& stack, double cells) {
  constexpr double bytes_per_cell = Dim == 2 ? 100 : 500;
  constexpr double most_cells = std::numeric_limits<Index>::max() / 8.0;
  if (cells <= most_cells && cells * bytes_per_cell <= usable_memory()) return;
  refuse(stack.place,
         "the mesh would have about {:.2g} cells, the smallest of {:.3g} m, and need {}, but the limits are {:.2g} "
         "cells and {}; lower the frequency, shrink the box, or check that speeds are in m/s",
         cells, std::ranges::min(stack.sizes) * stack.unit, bytes_to_text(cells * bytes_per_cell), most_cells,
         bytes_to_text(usable_memory()));
}

/// How often a coarser mesh can be halved to give the one wanted. Every feature must hold its larger cells, or halving
/// would make small ones, and they must be many, or the mesh would follow the sizes badly.
int possible_halvings(const std::vector<Outline>& outlines, const LayerStack<2>& stack, double cells) {
  constexpr int most_halvings = 3;
  const double fewest_cells = stack.is_graded() ? 30'000 : 1500;
  double room = std::sqrt(cells / fewest_cells);
  for (const Outline& piece : outlines) room = std::min(room, piece.narrowest / (2 * stack.sizes[piece.layer]));
  return room < 2 ? 0 : std::min(most_halvings, std::ilogb(room));
}

Mesh<2> mesh_layers(const LayerStack<2>& stack, double cells, bool by_gmsh) {
  const std::vector<Outline> outlines = outline_layers(stack);
  if (outlines.empty()) return {};
  const int halvings = possible_halvings(outlines, stack, cells);
  const LayerStack<2> coarse = stack.coarsened(1 << halvings);
  // The gradient halves with the cells. Beyond twice the usual one, Gmsh's triangles lose their shape.
  const SizeGrid<2> sizes(coarse, halvings == 0 ? size_gradient : 2 * size_gradient);
  std::optional<EditableMesh<2>> own = by_gmsh ? std::nullopt : advance_fronts(outlines, coarse, sizes);
  EditableMesh<2> editable = own ? std::move(*own) : fill_outlines(outlines, coarse, sizes);
  improve(editable, coarse, sizes);
  Mesh<2> mesh = editable.to_mesh(stack.unit);
  for (int i = 0; i < halvings; ++i) mesh = subdivide(mesh);
  return mesh;
}

Mesh<3> mesh_layers(const LayerStack<3>& stack, double /*cells*/, bool /*by_gmsh*/) {
  const SizeGrid<3> sizes(stack, size_gradient);
  EditableMesh<3> editable = fill_box(stack, sizes);
  cut_into_layers(editable, stack);
  improve(editable, stack, sizes);
  return editable.to_mesh(stack.unit);
}

void check_layers(const Domain& domain, const std::vector<Index>& cell_layers, const Observer& observer) {
  const auto place_of = [](const Layer& layer) { return layer.top ? layer.top->place : layer.material.place; };
  if (cell_layers.empty()) {
    refuse(place_of(domain.layers.front()),
           "the model is empty: the first layer's top is nowhere above the bottom of the box, at {:.9g} m; {}",
           domain.min.back(), axis_hint);
  }
  std::vector<bool> present(domain.layers.size());
  for (const Index layer : cell_layers) present[layer] = true;
  for (std::size_t layer = 0; layer < present.size(); ++layer) {
    if (present[layer]) continue;
    warn(observer,
         "{}: layer {} has no cells: within the box, its top is nowhere above {}; layers go from the top down, and {}",
         place_of(domain.layers[layer]), layer + 1,
         layer + 1 < present.size() ? "both the next layer's top and the bottom" : "the bottom", axis_hint);
  }
}

/// What lies on no side of the box is topography, and has the top's condition.
template <int Dim>
std::vector<BoundaryFacet<Dim>> boundary_of(const Mesh<Dim>& mesh, const LayerStack<Dim>& stack,
                                            const Boundaries& boundary) {
  constexpr int top = 2 * Dim - 1;
  std::array<BoundaryCondition, top + 1> conditions{};
  for (int side = 0; side <= top; ++side)
    conditions[side] = condition_of_side(boundary, side_name(Dim, side / 2, side % 2 == 1));
  const auto point_of = [&](Index vertex) { return Point<Dim>(mesh.vertices[vertex] / stack.unit); };
  std::vector<BoundaryFacet<Dim>> facets;
  for (const OuterFacet<Dim>& facet : outer_facets(mesh)) {
    const int side = side_holding<Dim>(facet.vertices, stack.low, stack.high, point_of).value_or(top);
    facets.push_back({facet.vertices, conditions[side]});
  }
  return facets;
}

}  // namespace

template <int Dim>
Mesh<Dim> mesh_domain(const Domain& domain, const Boundaries& boundary, const Sizing<Dim>& sizing,
                      const Observer& observer) {
  const LayerStack<Dim> stack = stack_layers(domain, sizing);
  const double cells = estimate_cells(stack);
  check_room(stack, cells);
  Mesh<Dim> mesh = mesh_layers(stack, cells, sizing.triangles_from_gmsh);
  check_layers(domain, mesh.cell_material, observer);
  mesh.origin = stack.origin;
  for (const Layer& layer : domain.layers) mesh.materials.push_back(layer.material);
  mesh.boundary = boundary_of(mesh, stack, boundary);
  return mesh;
}

template Mesh<2> mesh_domain(const Domain&, const Boundaries&, const Sizing<2>&, const Observer&);
template Mesh<3> mesh_domain(const Domain&, const Boundaries&, const Sizing<3>&, const Observer&);

}  // namespace undula
