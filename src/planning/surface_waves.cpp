#include "planning/surface_waves.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/boundaries.hpp"
#include "model/materials.hpp"
#include "planning/error_budget.hpp"

namespace undula {

double scholte_speed(double vp, double vs, double rho, double fluid_vp, double fluid_rho) {
  const auto determinant = [&](double speed) {
    const auto decay = [&](double body_speed) { return std::sqrt(1 - std::pow(speed / body_speed, 2)); };
    const double x = std::pow(speed / vs, 2);
    const double rayleigh = (2 - x) * (2 - x) - 4 * decay(vs) * decay(vp);
    return speed < 1e-3 * vs ? -1 : rayleigh + fluid_rho / rho * x * x * decay(vp) / decay(fluid_vp);
  };
  return largest_within(determinant, 0, 0.9999 * std::min(vs, fluid_vp));
}

double surface_wave_lag(const Model& model) {
  std::vector<Material> solids;
  double slowest_fluid = HUGE_VAL;
  double densest_fluid = 0;
  visit_materials(model, [&](const Material& material) {
    if (material.phase() == Phase::solid) return solids.push_back(material);
    slowest_fluid = std::min(slowest_fluid, material.vp().least());
    densest_fluid = std::max(densest_fluid, material.rho().most());
  });
  const Boundaries& boundary = model.boundary;
  const bool free_boundary = condition_of_side(boundary, "top") == BoundaryCondition::free ||
                             boundary.fallback == BoundaryCondition::free ||
                             std::ranges::find(boundary.conditions, BoundaryCondition::free,
                                               &NamedBoundary::condition) != boundary.conditions.end();
  if (!free_boundary && densest_fluid == 0 && solids.size() == 1) return 1;

  double lag = 1;
  for (const Material& solid : solids) {
    const double vs = solid.vs().least();
    const double vp = std::max(solid.vp().least(), 1.2 * vs);  // the least values of two grids need not meet
    lag = std::max(
        {lag, vs / scholte_speed(vp, vs, 1, HUGE_VAL, 0),
         std::min(vs, slowest_fluid) / scholte_speed(vp, vs, solid.rho().least(), slowest_fluid, densest_fluid)});
  }
  // Two media, and the larger cells of the faster one, err as much as a wave that is this much shorter still.
  return densest_fluid > 0 && !solids.empty() ? 1.08 * lag : lag;
}

}  // namespace undula
