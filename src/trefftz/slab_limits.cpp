#include "trefftz/slab_limits.hpp"

#include <algorithm>
#include <cmath>

#include "model/materials.hpp"
#include "trefftz/slab_survey.hpp"

namespace undula::trefftz {
namespace {

/// The lowest and the highest coordinates of some points.
struct Bounds {
  VectorXd low;
  VectorXd high;

  [[nodiscard]] double distance_to(const Bounds& other) const {
    return (low - other.high).cwiseMax(other.low - high).cwiseMax(0).norm();
  }
};

Bounds bounds_of(std::span<const Station> stations) {
  Bounds bounds{stations.front().point, stations.front().point};
  for (const Station& station : stations) {
    bounds = {bounds.low.cwiseMin(station.point), bounds.high.cwiseMax(station.point)};
  }
  return bounds;
}

/// No wave gets from a source by way of an absorbing boundary to a receiver in less time.
double earliest_reflection(const SlabCase& meshed) {
  const std::size_t count = meshed.description.survey.sources.size();
  const Bounds sources = bounds_of(std::span(meshed.stations).first(count));
  const Bounds receivers = bounds_of(std::span(meshed.stations).subspan(count));
  double path = HUGE_VAL;
  for (const Face& face : meshed.mesh.faces) {
    if (!face.is_boundary() || face.condition != BoundaryCondition::absorbing) continue;
    const Bounds condition{face.corners.rowwise().minCoeff(), face.corners.rowwise().maxCoeff()};
    path = std::min(path, condition.distance_to(sources) + condition.distance_to(receivers));
  }
  double fastest = 0;
  for (const Cell& cell : meshed.mesh.cells) fastest = std::max(fastest, cell.medium.vp);
  return path / fastest;
}

}  // namespace

void warn_about_limits(const SlabCase& meshed, const SlabChoice& choice, const Observer& observer) {
  const CaseDescription& description = meshed.description;
  if (const double reflection = description.model.dimension > 1 ? earliest_reflection(meshed) : HUGE_VAL;
      reflection < description.survey.time.end) {
    warn(observer,
         "{}: the absorbing boundaries of Trefftz-DG are of first order, and the tolerance does not cover their "
         "reflection, which "
         R"(is 17% at 45 degrees and may arrive from {:.2g} s on; move them away, or use "fem")",
         description.model.boundary.place.empty() ? description.place : description.model.boundary.place, reflection);
  }
  visit_materials(description.model, [&](const Material& material) {
    if (!material.varies()) return;
    warn(observer,
         "{}: Trefftz-DG averages a grid over each cell, and the tolerance does not cover that error; see undula "
         R"(verify, or use "fem")",
         material.place);
  });
  const std::optional<Given<double>>& dt = description.options.dt;
  if (const double longest = choice.longest_step(measure_crossings(meshed)); dt && dt->value > 1.5 * longest) {
    warn(observer,
         "{}: slabs of {} s are stable, but so long for these cells that the tolerance may not hold; use {:.3g} s, or "
         "leave dt out",
         dt->place, dt->value, longest);
  }
  if (const Flux flux = flux_of(description.options); !flux.is_upwind()) {
    const Options& solver = description.options;
    note(observer, "{}: the tolerance assumes the upwind flux, with flux_alpha and flux_beta at 0.5; see undula verify",
         (flux.alpha != Flux().alpha ? solver.flux_alpha : solver.flux_beta)->place);
  }
}

}  // namespace undula::trefftz
