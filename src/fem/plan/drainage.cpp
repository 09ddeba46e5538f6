#include "fem/plan/drainage.hpp"

#include <cmath>

#include "mesh/cell_material.hpp"
#include "mesh/parts.hpp"
#include "model/biot.hpp"

namespace undula {

template <int Dim>
void warn_about_drainage(const FemPlan<Dim>& meshed, const ErrorBudget& budget, const Observer& observer) {
  const Mesh<Dim>& mesh = meshed.mesh;
  if (!is_porous(mesh) || phases_of(mesh).size() == 1) return;
  const double omega = budget.typical_omega();
  double worst = 0;
  double worst_depth = 0;
  const Material* worst_rock = nullptr;
  for (const auto& [solid, fluid] : coupling_facets(mesh, number_entities<Dim>(mesh))) {
    const Material& rock = material_of(mesh, solid.cell);
    if (!rock.pores || rock.pores->are_sealed) continue;
    const Point<Dim> point = mesh.origin + centroid(mesh, solid.cell);
    const Biot biot = biot_at(rock, point);
    if (biot.drag == 0) continue;
    const Material& water = material_of(mesh, fluid.cell);
    const double depth = 1 / waves_of(biot, {0, omega}).slow.g.real();
    // The nodes on the facet stand for about this much of the cell's height.
    const double height = 1 / barycentric_gradients(mesh, solid.cell).row(solid.opposite).norm();
    const double nodal_depth = height / std::pow(meshed.element->degree + 1, 2);
    const double missed = effect_of_open_pores(biot, water.rho().at(point) * water.vp().at(point), omega) /
                          (1 + std::pow(depth / nodal_depth, 2));
    if (missed > worst) std::tie(worst, worst_depth, worst_rock) = std::tuple(missed, depth, &rock);
  }
  if (worst <= meshed.description.options.tolerance_or_default() / 2) return;
  warn(observer,
       "{}: the open pores drain into the fluid within {:.2g} m, which the cells do not resolve, so a reflection may "
       R"(err by {:.1g} more than the estimate shows; give a size of about {:.2g} m, or set pores = "sealed")",
       worst_rock->place, worst_depth, worst, 5 * worst_depth);
}

template decltype(warn_about_drainage<2>) warn_about_drainage<2>;
template decltype(warn_about_drainage<3>) warn_about_drainage<3>;

}  // namespace undula
