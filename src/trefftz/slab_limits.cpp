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

/// No wave gets from a source by way of an absorbing wall to a receiver in less time.
double earliest_echo(const SlabCase& meshed) {
  const std::size_t count = meshed.description.sources.size();
  const Bounds sources = bounds_of(std::span(meshed.stations).first(count));
  const Bounds receivers = bounds_of(std::span(meshed.stations).subspan(count));
  double path = HUGE_VAL;
  for (const Face& face : meshed.mesh.faces) {
    if (!face.is_wall() || face.wall != Wall::absorbing) continue;
    const Bounds wall{face.corners.rowwise().minCoeff(), face.corners.rowwise().maxCoeff()};
    path = std::min(path, wall.distance_to(sources) + wall.distance_to(receivers));
  }
  double fastest = 0;
  for (const Cell& cell : meshed.mesh.cells) fastest = std::max(fastest, cell.medium.vp);
  return path / fastest;
}

}  // namespace

void warn_about_limits(const SlabCase& meshed, const SlabChoice& choice, const Observer& observer) {
  const CaseDescription& description = meshed.description;
  if (const double echo = description.dimension > 1 ? earliest_echo(meshed) : HUGE_VAL; echo < description.time.end) {
    warn(observer,
         "{}: the absorbing walls of Trefftz-DG are of first order, and the tolerance does not cover their echo, which "
         R"(is 17% at 45 degrees and may arrive from {:.2g} s on; move them away, or use "fem")",
         description.boundary.place.empty() ? description.place : description.boundary.place, echo);
  }
  visit_materials(description, [&](const Material& material) {
    if (!material.varies()) return;
    warn(observer,
         "{}: Trefftz-DG averages a grid over each cell, and the tolerance does not cover that error; see undula "
         R"(verify, or use "fem")",
         material.place);
  });
  const std::optional<Given<double>>& dt = description.solver.dt;
  if (const double longest = choice.longest_step(measure_crossings(meshed)); dt && dt->value > 1.5 * longest) {
    warn(observer,
         "{}: slabs of {} s are stable, but so long for these cells that the tolerance may not hold; use {:.3g} s, or "
         "leave dt out",
         dt->place, dt->value, longest);
  }
  if (const Flux flux = flux_of(description.solver); !flux.is_upwind()) {
    const SolverDescription& solver = description.solver;
    note(observer, "{}: the tolerance assumes the upwind flux, with flux_alpha and flux_beta at 0.5; see undula verify",
         (flux.alpha != Flux().alpha ? solver.flux_alpha : solver.flux_beta)->place);
  }
}

}  // namespace undula::trefftz
