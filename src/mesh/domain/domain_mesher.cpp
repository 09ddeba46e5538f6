#include "mesh/domain_mesher.hpp"

#include <algorithm>
#include <limits>

#include "base/memory.hpp"
#include "mesh/boundaries.hpp"
#include "mesh/domain/cut.hpp"
#include "mesh/domain/fill.hpp"
#include "mesh/domain/fit_heights.hpp"
#include "mesh/domain/frontal.hpp"
#include "mesh/domain/improve.hpp"
#include "mesh/domain/lattice.hpp"
#include "mesh/domain/seams.hpp"
#include "mesh/domain/size_grid.hpp"
#include "mesh/domain/slivers.hpp"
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

template <int Dim>
void check_layers(const Domain& domain, const EditableMesh<Dim>& mesh, const Observer& observer) {
  const auto place_of = [](const Layer& layer) { return layer.top ? layer.top->place : layer.material.place; };
  std::vector<bool> present(domain.layers.size());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    if (mesh.cell(cell).layer >= 0) present[mesh.cell(cell).layer] = true;
  }
  if (std::ranges::count(present, true) == 0) {
    refuse(place_of(domain.layers.front()),
           "the model is empty: the first layer's top is nowhere above the bottom of the box, at {:.9g} m; {}",
           domain.min.back(), axis_hint);
  }
  for (std::size_t layer = 0; layer < present.size(); ++layer) {
    if (present[layer]) continue;
    warn(observer,
         "{}: layer {} has no cells: within the box, its top is nowhere above {}; layers go from the top down, and {}",
         place_of(domain.layers[layer]), layer + 1,
         layer + 1 < present.size() ? "both the next layer's top and the bottom" : "the bottom", axis_hint);
  }
}

/// What both meshers are asked for.
template <int Dim>
struct MeshOrder {
  const Domain& domain;
  const Sizing<Dim>& sizing;
  const Observer& observer;
};

/// Improves the cells, and again wherever slivers have gone.
template <int Dim>
Mesh<Dim> finished(EditableMesh<Dim>& mesh, const MeshOrder<Dim>& order, const LayerStack<Dim>& stack,
                   const SizeGrid<Dim>& sizes, const SizesAlongAxes<Dim>& own_sizes = {}) {
  check_layers(order.domain, mesh, order.observer);
  improve(mesh, stack, sizes, own_sizes);
  SliverRemover<Dim> slivers(mesh, stack, order.domain, order.sizing);
  for (int round = 0; round < 3 && slivers.sweep(); ++round) {
    while (slivers.sweep()) continue;
    improve(mesh, stack, sizes, own_sizes);
  }
  return mesh.to_mesh(stack.unit);
}

Mesh<2> mesh_layers(const MeshOrder<2>& order, const LayerStack<2>& stack, double cells) {
  const std::vector<Outline> outlines = outline_layers(stack);
  if (outlines.empty()) check_layers(order.domain, EditableMesh<2>(), order.observer);
  const int halvings = possible_halvings(outlines, stack, cells);
  const LayerStack<2> coarse = stack.coarsened(1 << halvings);
  // The gradient halves with the cells. Beyond twice the usual one, Gmsh's triangles lose their shape.
  const SizeGrid<2> sizes(coarse, halvings == 0 ? size_gradient : 2 * size_gradient);
  std::optional<EditableMesh<2>> own = stack.from_gmsh ? std::nullopt : advance_fronts(outlines, coarse, sizes);
  EditableMesh<2> editable = own ? std::move(*own) : fill_outlines(outlines, coarse, sizes);
  Mesh<2> mesh = finished(editable, order, coarse, sizes);
  for (int i = 0; i < halvings; ++i) mesh = subdivide(mesh);
  return mesh;
}

/// Empty without a lattice.
SizesAlongAxes<3> sizes_of(const std::optional<Lattice>& lattice) {
  if (!lattice) return {};
  return [own = *lattice](const Point<3>& point) { return own.sizes_at(point); };
}

Mesh<3> mesh_layers(const MeshOrder<3>& order, const LayerStack<3>& stack, double /*cells*/) {
  const std::optional<Lattice> lattice = Lattice::where_it_pays(stack);
  const SizeGrid<3> sizes(stack, size_gradient, lattice ? 1 : 4e6);  // a lattice has its own
  EditableMesh<3> editable = lattice ? lattice->fill() : fill_box(stack, sizes);
  cut_into_layers(editable, stack);
  return finished(editable, order, stack, sizes, sizes_of(lattice));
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
CellCounts expected_cells(const Domain& domain, const Sizing<Dim>& sizing) {
  const LayerStack<Dim> stack = stack_layers(domain, sizing);
  const SizeGrid<Dim> grid(stack, size_gradient, Dim == 2 ? 1e4 : 3e4);
  SizesAlongAxes<Dim> on_lattice;
  if constexpr (Dim == 3) on_lattice = sizes_of(Lattice::where_it_pays(stack));
  CellCounts cells;
  for_each_sample<Dim>(stack, [&](int layer, const Point<Dim>& point, double regular_cells) {
    const Point<Dim> sizes =
        (on_lattice ? on_lattice(point) : Point<Dim>::Constant(grid.at(point)))
            .cwiseMin(std::min(stack.spot_size(point), on_lattice ? HUGE_VAL : stack.size_at(layer, point)));
    const auto lies_beyond = [&](const Point<Dim>& edge, const Point<Dim>& side, double sign) {
      const Point<Dim> local = (edge - stack.origin) / stack.unit;
      return ((sign * (side - local)).array() > stack.snap && (sign * (point - local) + sizes / 2).array() > 0).any();
    };
    const double count = regular_cells / sizes.prod();
    cells.all += count;
    if (lies_beyond(sizing.unpadded.low, stack.low, -1) || lies_beyond(sizing.unpadded.high, stack.high, 1))
      cells.in_pml += count;
    if (domain.layers[layer].material.phase() == Phase::solid) cells.solid += count;
  });
  return cells;
}

template <int Dim>
Mesh<Dim> mesh_domain(const Domain& domain, const Boundaries& boundary, const Sizing<Dim>& sizing,
                      const Observer& observer) {
  const LayerStack<Dim> stack = stack_layers(domain, sizing);
  const double cells = estimate_cells(stack);
  check_room(stack, cells);
  Mesh<Dim> mesh = mesh_layers(MeshOrder<Dim>{domain, sizing, observer}, stack, cells);
  mesh.origin = stack.origin;
  for (const Layer& layer : domain.layers) mesh.materials.push_back(layer.material);
  mesh.boundary = boundary_of(mesh, stack, boundary);
  if constexpr (Dim == 3) {
    if (sizing.fits_heights) fit_heights(domain, mesh);
  }
  return mesh;
}

template decltype(expected_cells<2>) expected_cells<2>;
template decltype(expected_cells<3>) expected_cells<3>;
template Mesh<2> mesh_domain(const Domain&, const Boundaries&, const Sizing<2>&, const Observer&);
template Mesh<3> mesh_domain(const Domain&, const Boundaries&, const Sizing<3>&, const Observer&);

}  // namespace undula
