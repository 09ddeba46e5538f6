#include "trefftz/slab_choice.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/memory.hpp"
#include "kernels/device/device.hpp"
#include "model/materials.hpp"
#include "planning/job_size.hpp"
#include "survey/resampler.hpp"

namespace undula::trefftz {
namespace {

// The constants are fitted to perf/tolerance_sweep.

/// By dimension: the segment that errs as much as a cell of size 1, for a travelling wave and at a point.
constexpr std::array<double, 4> path_length{0, 1, 0.83, 0.8};
constexpr std::array<double, 4> point_length{0, 1.3, 1.1, 1.1};
/// Factors on these in a model with solids: surface waves are shorter than shear waves, and decay faster still.
constexpr double solid_path = 1.3;
constexpr double solid_point = 1.9;
/// A moment near the surface sends them out with the highest frequencies.
constexpr double moment_path = 1.25;

/// Single precision cannot make the sweeps more accurate.
constexpr double single_accuracy = 1e-6;

/// In 1D an upwind cell x radians long errs by c x^(p + 1) at its inlet, and damps a wave by c^2 x^(2p + 2) / 2.
double radau_constant(int degree) { return std::tgamma(degree + 1) / std::tgamma(2 * degree + 2); }

double damping_per_radian(int degree, double radians) {
  return std::pow(radau_constant(degree), 2) / 2 * std::pow(radians, 2 * degree + 1);
}

/// The case with a source for each initial pulse, whose wavelet has at least that pulse's frequencies.
CaseDescription with_pulses_as_sources(CaseDescription description) {
  double fastest = 0;
  visit_materials(description.model,
                  [&](const Material& material) { fastest = std::max(fastest, material.vp().most()); });
  for (const InitialPulse& pulse : description.survey.initial) {
    const bool gaussian = pulse.shape == InitialPulse::Shape::gaussian;
    description.survey.sources.push_back({.position = {pulse.centre},
                                          .frequency = fastest / pulse.width / (gaussian ? std::numbers::pi : 1),
                                          .place = pulse.place,
                                          .wavelet = gaussian ? WaveletShape::gaussian : WaveletShape::ricker});
  }
  return description;
}

}  // namespace

Flux flux_of(const Options& solver) {
  Flux flux;
  if (solver.flux_alpha) flux.alpha = solver.flux_alpha->value;
  if (solver.flux_beta) flux.beta = solver.flux_beta->value;
  return flux;
}

SlabChoice::SlabChoice(const CaseDescription& description, Weakness weakness)
    : description_(description),
      budget_(with_pulses_as_sources(description)),
      weakness_(weakness),
      has_solid_(has_phase(description.model, Phase::solid)),
      has_moment_(std::ranges::count(description.survey.sources, SourceType::moment, &Source::type) > 0) {}

std::vector<int> SlabChoice::degrees() const {
  if (description_.options.degree) return {description_.options.degree->value};
  return {2, 3, 4};
}

double SlabChoice::path_error(int degree, double crossing) const {
  const double length = path_length[description_.model.dimension] * (has_solid_ ? solid_path : 1) *
                        (has_moment_ ? moment_path : 1) * crossing;
  return budget_.pulse_error(
      [&](double omega, double seconds) { return omega * seconds * damping_per_radian(degree, omega * length); });
}

double SlabChoice::point_error(int degree, double crossing) const {
  const double length = point_length[description_.model.dimension] * (has_solid_ ? solid_point : 1) * crossing;
  return budget_.pulse_error([&](double omega, double) {
    // Near a free boundary a wave and its reflection almost cancel, and their errors do not. A moment acts on a
    // derivative.
    const double ghost = 1 + 0.5 / (omega * weakness_.boundary_gap);
    const double derivative = has_moment_ ? degree * (degree + 1) / (omega * length) : 0;
    return (weakness_.solid_pressure ? 5 : 1) * (ghost + derivative) * radau_constant(degree) *
           std::pow(omega * length, degree + 1);
  });
}

double SlabChoice::near_error(int degree, double nearness) const {
  return 0.06 * std::pow(nearness * (has_moment_ ? 1.5 : 1), degree + 1);
}

double SlabChoice::space_error(int degree, const Crossings& crossings) const {
  return path_error(degree, crossings.path) +
         std::max(point_error(degree, crossings.points), near_error(degree, crossings.nearness));
}

double SlabChoice::time_error(int degree, const Crossings& crossings, double dt) const {
  const double near_field = 6 * std::pow(dt / crossings.soonest, degree + 1);
  return near_field + budget_.pulse_error([&](double omega, double seconds) {
    const double radians = omega * dt;
    return omega * seconds * damping_per_radian(degree, radians) +
           radau_constant(degree) * std::pow(0.7 * radians, degree + 1) + Resampler::error(radians);
  });
}

Crossings SlabChoice::accurate_crossings(int degree, double longest) const {
  const double share = budget_.space_share() / 2;
  Crossings crossings{.path = largest_within([&](double x) { return path_error(degree, x); }, share, longest)};
  crossings.points = largest_within([&](double x) { return point_error(degree, x); }, share, crossings.path);
  crossings.nearness = largest_within([&](double x) { return near_error(degree, x); }, share, 0.5);
  return crossings;
}

double SlabChoice::longest_step(const Crossings& crossings) const {
  if (description_.model.dimension == 1) return crossings.path;
  // Longer slabs save little, as they take more sweeps. In one that is tall for its cell, a point's error grows fast.
  return std::min(0.2 * crossings.path, 0.75 * crossings.quickest);
}

double SlabChoice::time_step(int degree, const Crossings& crossings, double allowed_error, double shortest) const {
  const auto& given = description_.options.dt;
  // The basis grows by about (4 dt / shortest)^degree across a slab, and double precision must hold the square of that.
  const double limit = 20 * shortest;
  if (given && given->value > 1.001 * limit) {
    refuse(given->place,
           "dt = {} s lets a wave cross the thinnest cell {:.3g} times in a slab, and beyond 20 rounding spoils its "
           "equations; lower dt to {:.3g} s, or leave it out",
           given->value, given->value / shortest, 0.99 * limit);
  }
  const auto error = [&](double x) { return time_error(degree, crossings, x); };
  const double dt =
      given ? given->value : largest_within(error, allowed_error, std::min(longest_step(crossings), limit / 5));
  if (const double steps = steps_needed(description_.survey.time, dt); !(steps <= 1e9)) {
    refuse(given ? given->place : description_.survey.time.place,
           "the run would take {:.3g} slabs of {:.3g} s, and the limit is 1e+09; check the units, or raise dt, size or "
           "the tolerance",
           steps, dt);
  }
  return dt;
}

double SlabChoice::sweep_gain(double dt) const {
  return 2 + 2 / (weakness_.boundary_gap * budget_.typical_omega()) + 0.01 * steps_needed(description_.survey.time, dt);
}

Precision SlabChoice::precision(double dt) const {
  if (description_.options.precision) return description_.options.precision->value;
  const bool single = description_.model.dimension > 1 && single_accuracy * sweep_gain(dt) <= budget_.rounding_share();
  return single ? Precision::single : Precision::double_;
}

Stepping SlabChoice::stepping(int degree, const Crossings& crossings, double shortest) const {
  // The other errors keep below that of a given size, however loose the tolerance.
  const double aim = description_.options.size
                         ? std::min(budget_.tolerance(), space_error(degree, {crossings.path, crossings.path}))
                         : budget_.tolerance();
  const double dt = time_step(degree, crossings, 0.2 * aim, shortest);
  const Precision chosen = precision(dt);
  const double finest = chosen == Precision::single ? single_accuracy : 1e-15;
  const double accuracy =
      description_.model.dimension == 1 ? finest : std::clamp(0.03 * aim / sweep_gain(dt), finest, 3e-5);
  const double ghost = std::min(weakness_.boundary_gap * budget_.typical_omega(), 1.0);
  const double quiet = (description_.model.dimension == 3 ? 1e-4 : 1e-3) * ghost * ghost * accuracy;
  return {dt,
          chosen,
          {.accuracy = accuracy, .quiet = quiet},
          time_error(degree, crossings, dt) + accuracy * sweep_gain(dt)};
}

double SlabChoice::matrix_entries(int degree, CellCounts cells) const {
  const int dimension = description_.model.dimension;
  const auto of_cell = [&](bool solid) {
    const int waves = (dimension + 1) * (solid ? dimension : 1) * (flux_of(description_.options).is_upwind() ? 1 : 2);
    const double columns = (WaveSystem::field_count(dimension, solid) + waves) * polynomial_count(dimension, degree);
    return columns * (columns + 16);  // rows are padded
  };
  return cells.fluid * of_cell(false) + cells.solid * of_cell(true);
}

double SlabChoice::bytes(int degree, CellCounts cells, Precision precision) const {
  const double count = cells.fluid + cells.solid;
  const double polynomials = polynomial_count(description_.model.dimension, degree);
  const double margin = description_.options.output.snapshot_times.empty() ? 1.05 : 1.25;
  return output_bytes(description_, polynomials * count) + (1000 + 200 * polynomials) * count +
         margin * matrix_entries(degree, cells) * bytes_of(precision);
}

void SlabChoice::check_memory(int degree, CellCounts cells, Precision precision) const {
  const std::string job = fmt::format("about {:.2g} Trefftz-DG cells of degree {}", cells.fluid + cells.solid, degree);
  check_job_size(description_, job, bytes(degree, cells, precision));
  if (const double on_device = matrix_entries(degree, cells) * bytes_of(precision); on_device > device_memory()) {
    refuse(description_.place, R"({} need {} on the GPU, and {} are free; raise the tolerance, or use "fem")", job,
           bytes_to_text(on_device), bytes_to_text(device_memory()));
  }
}

}  // namespace undula::trefftz
