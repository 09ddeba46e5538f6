#include "fem/plan/error_model.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace undula {
namespace {

// clang-format off
constexpr std::array<ErrorModel, 12> models{{
    //               phase       local    near  boundary  omega  cost
    {"tri1n3",     2,  5.6,   2,  2.0,   2.7,  1.9,   3.0,   12},
    {"tri2n7",     4,  9.3,   3,  4.7,   4.0,  1.9,  10.2,   20},
    {"tri3n12",    6, 11.5,   4,  6.6,   3.5,  1.9,  17.5,   25},
    {"tri4n18",    8, 13.4,   5,  8.5,   3.3,  1.9,  30.0,   30},
    {"tri5n30",   10, 14.2,   6, 10.5,   3.0,  1.9,  73.0,   70},
    {"tri6n39",   12, 18.3,   7, 12.3,   2.4,  1.9,  91.0,  125},
    {"tet1n4",     2,  4.6,   2,  1.7,   1.3,  1.6,   4.5,   15},
    {"tet2n15",    4, 10.5,   3,  4.5,   2.1,  1.6,  16.6,   45},
    {"tet2n23",    4,  8.3,   3,  4.7,   2.1,  1.6,  56.0,   58},
    {"tet3n24nc",  2, 34.0,   3,  4.5,   1.8,  1.6,  30.0,   58},
    {"tet3n32",    6, 11.5,   4,  6.4,   2.1,  1.6,  28.0,   66},
    {"tet4n65",    8, 13.4,   5,  8.6,   1.9,  1.6,  70.0,  220},
}};
// clang-format on

/// A solid's stiffness against compression leaks into its shear, the more the larger this is.
double incompressibility(const Resolution& resolution) {
  return std::max(resolution.speed_ratio / std::numbers::sqrt3, 1.0);
}

/// Most of a tensor can be silent on a surface, while its error is not. In 2D, receivers on a surface count as well.
bool has_moment_on_surface(const Resolution& resolution) {
  return resolution.gradient_ends.moment && resolution.surface_lag > 1 && resolution.ends_on_vertices > 0 &&
         !resolution.has_deep_sources;
}

/// The constants above bound the largest errors that were seen in their fit. These are the factors by which they exceed
/// what a run may aim at if its error is measured. That is the typical error, or less if a companion shows it badly.
struct Caution {
  double drift = 1;       ///< it adds up along the way, and so varies little from mesh to mesh
  double scattering = 1;  ///< by the detail of a grid's speeds
  double kinks = 1;       ///< at the jumps in a grid's density, whose error falls too slowly for a companion to show it
  double near = 1;        ///< in the field around a source, whose error depends much on chance
  double point = 1;       ///< at sources and receivers, where the error depends on their places in their cells
  double passing = HUGE_VAL;  ///< the error of a value in the cells along the way, which scatter a part of it
  double gradient = 1;        ///< on top of point, of a moment tensor or a solid's pressure
  double solids = 1;          ///< on top of drift and passing, where the ends couple little to the slowest waves
};

/// Of the waves in a solid, where a source or the receivers lie in a fluid, which hardly couples to the slow ones.
constexpr double coupling_caution = 6;

/// perf/tolerance/fit.py fits these: in 2D for tolerances from 3e-2 to 1e-4, and in 3D for 1e-2.
Caution caution_of(const ErrorBudget& budget, const Resolution& resolution) {
  if (!budget.refinement()) return {};
  const bool is_silent = has_moment_on_surface(resolution);
  Caution caution{.scattering = 1.7, .kinks = 0.75, .near = is_silent ? 0.25 : 1};
  if (budget.dimension() == 3) {
    caution.drift = 5;
    caution.near *= is_silent ? 1 : 10;
    caution.point = 6;
    caution.passing = 12;
    caution.gradient = 4;
  } else if (resolution.speed_ratio == 0) {
    caution.drift = 1.15;
    caution.point = 3.3;
    caution.passing = 14;
  } else {
    caution.drift = 2.3;
    caution.point = 5;
    caution.passing = 20;
    caution.gradient = is_silent ? 1 : 2.5;
  }
  if (resolution.speed_ratio > 0)
    caution.solids = std::pow(resolution.end_speed, 2) * (resolution.ends_in_solids ? 1 : coupling_caution);
  return caution;
}

/// How much a solid's phase error exceeds a fluid's in cells of the same crossing.
double phase_factor(const ErrorModel& model, const Resolution& resolution) {
  return std::pow(resolution.surface_lag, model.phase_order) * std::pow(incompressibility(resolution), 2);
}

double local_factor(const ErrorModel& model, const Resolution& resolution) {
  return std::pow(resolution.surface_lag, model.local_order) * incompressibility(resolution);
}

/// Parts of a strain nearly cancel: the divergence if vp / vs is large, and the traction on a surface.
double gradient_factor(const ErrorModel& model, const Resolution& resolution) {
  const auto [moment, compression] = resolution.gradient_ends;
  const double excess = incompressibility(resolution);
  // In 2D a moment tensor often lies near a vertex, where slopes err most.
  const double of_moment = !moment ? 0 : model.name.starts_with("tri") ? 2 : 1;
  if (resolution.surface_lag > 1) return ((moment ? 2 + of_moment : 0) + (compression ? 6 : 0)) * excess;
  return 0.6 * of_moment + (compression ? 2.5 * excess : 0);
}

/// The error of the field around a source, as a factor and a power of the nearness over its scale.
std::pair<double, double> near_law(const ErrorModel& model, const ErrorBudget& budget, const Resolution& resolution) {
  const auto [moment, compression] = resolution.gradient_ends;
  // Just under a free surface a source and its ghost are a dipole, and a receiver takes a slope. The cells at stations
  // cover that in 2D.
  if (budget.dimension() == 3 && budget.refinement() && budget.typical_omega() * resolution.boundary_gap < 0.5 &&
      resolution.speed_ratio == 0)
    return {3, model.local_order - 1};
  return {
      local_factor(model, resolution) * (moment ? 3 : 1) * (compression ? 3 : 1) / caution_of(budget, resolution).near,
      model.local_order - (moment || compression ? 1 : 0)};
}

/// Of a wave's value in cells of that crossing.
double local_error(const ErrorModel& model, const Resolution& resolution, double omega, double crossing) {
  return local_factor(model, resolution) * std::pow(omega * crossing / model.local_scale, model.local_order);
}

/// Towards a free boundary the wave vanishes faster than its error, until only the error of its slope is left.
double boundary_gain(const ErrorModel& model, const Resolution& resolution, double omega, double crossing) {
  return 1 + model.boundary_factor / (omega * (resolution.boundary_gap + 0.04 * crossing));
}

/// Of putting a wave in and reading it off. A vertex has the smallest weight and the largest error of all nodes, and a
/// slope is one order worse than a value.
double point_error(const ErrorModel& model, const Resolution& resolution, const Caution& caution, double omega) {
  const double crossing = resolution.point_crossing;
  const double local = local_error(model, resolution, omega, crossing);
  const double slope = local / std::max(omega * crossing / model.local_scale, 1e-30);
  return (boundary_gain(model, resolution, omega, crossing) + resolution.ends_on_vertices) * local +
         gradient_factor(model, resolution) / caution.gradient * slope;
}

/// Of the waves far from their source.
double wave_error(const ErrorModel& model, const ErrorBudget& budget, const Resolution& resolution) {
  const Caution caution = caution_of(budget, resolution);
  return budget.pulse_error([&](double omega, double seconds) {
    const double drift = phase_factor(model, resolution) * omega * seconds *
                         std::pow(omega * resolution.path_crossing / model.phase_scale, model.phase_order);
    const double at_points = point_error(model, resolution, caution, omega) / caution.point;
    const double passing = boundary_gain(model, resolution, omega, resolution.path_crossing) *
                           local_error(model, resolution, omega, resolution.path_crossing) / caution.passing;
    // Detail within the cells scatters a little wrongly in each, and that adds up at random along the way. The pressure
    // has a kink wherever the density has a jump, and a source or receiver misses those in its cell.
    const auto [speed, density] = resolution.roughness;
    const double radians = omega * resolution.path_crossing / model.local_scale;
    const double scattering = 0.27 * speed * std::sqrt(omega * seconds) * std::pow(radians, 1.75) / caution.scattering;
    const double kinks = density * radians / caution.kinks;
    return std::hypot(drift / caution.drift / caution.solids, std::max(at_points, passing / caution.solids),
                      budget.refinement() ? std::hypot(scattering, kinks) : scattering + kinks);
  });
}

Resolution in_fluids(Resolution resolution) {
  resolution.speed_ratio = 0;
  resolution.surface_lag = 1;
  resolution.gradient_ends = {};
  return resolution;
}

}  // namespace

double ErrorModel::error(const ErrorBudget& budget, const Resolution& resolution) const {
  double waves = wave_error(*this, budget, resolution);
  if (caution_of(budget, resolution).solids > 1 && !resolution.ends_in_solids)
    waves = std::max(waves, wave_error(*this, budget, in_fluids(resolution)));
  const auto [factor, order] = near_law(*this, budget, resolution);
  return std::max(waves, factor * std::pow(resolution.nearness / near_scale, order));
}

// A large reflection comes from damping too steep for the cells, and a small one from the cells that the PML's edge
// cuts.
double ErrorModel::entry_cells(double reflection) const {
  const double for_degree_four = std::max(std::pow(1.6e-3 / reflection, 1.0 / 7), std::pow(4e-5 / reflection, 1.0 / 4));
  return std::max(for_degree_four, 1.0) * std::pow(8.5 / local_scale, 1.45);
}

double ErrorModel::nearness_for(const ErrorBudget& budget, const Resolution& resolution) const {
  const auto [factor, order] = near_law(*this, budget, resolution);
  return near_scale * std::pow(budget.space_share() / factor, 1 / order);
}

const ErrorModel& model_of(const ElementDefinition& element) {
  return *std::find_if(models.begin(), models.end(), [&](const auto& model) { return model.name == element.name; });
}

}  // namespace undula
