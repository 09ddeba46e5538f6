#include "planning/option_checks.hpp"

#include <algorithm>

#include "base/value_rules.hpp"

namespace undula {
namespace {

template <typename T>
void forbid(const std::optional<Given<T>>& choice, std::string_view key, std::string_view circumstance) {
  if (choice) refuse(choice->place, "\"{}\" has no effect {}", key, circumstance);
}

void forbid_beside_fem(const Options& options) {
  forbid(options.space_order, "space_order",
         R"(with the method "fem", whose order is set by "degree"; set method = "fdm" to use it)");
  forbid(options.sampling, "sampling",
         R"(with the method "fem", whose mesh follows the layers; set method = "fdm" to use it)");
  if (options.element) forbid(options.degree, "degree", R"(beside "element"; keep one of the two)");
}

void forbid_beside_fdm(const Options& options) {
  constexpr std::string_view order = R"(with the method "fdm", whose order is set by "space_order")";
  forbid(options.degree, "degree", order);
  forbid(options.element, "element", order);
  forbid(options.skip_quiet, "skip_quiet", R"(with the method "fdm", which updates every point)");
}

void forbid_beside_trefftz(const Options& options) {
  constexpr std::string_view order = R"(with the method "trefftz", whose order in space and time is set by "degree")";
  forbid(options.element, "element", order);
  forbid(options.space_order, "space_order", order);
  forbid(options.time_order, "time_order", order);
  forbid(options.sampling, "sampling", R"(with the method "trefftz", whose mesh follows the layers)");
  forbid(options.skip_quiet, "skip_quiet", R"(with the method "trefftz", which always leaves quiet cells out)");
  forbid(options.absorbing_thickness, "absorbing_thickness",
         R"(with the method "trefftz", whose absorbing boundaries have no PML)");
}

void forbid_beside_nonconforming(const Options& options) {
  constexpr std::string_view order = R"(with the method "nonconforming", whose elements are of the lowest order)";
  forbid(options.degree, "degree", order);
  forbid(options.space_order, "space_order", order);
  forbid(options.sampling, "sampling", R"(with the method "nonconforming", whose mesh follows the layers)");
  forbid(options.skip_quiet, "skip_quiet", R"(with the method "nonconforming", which updates every cell)");
  forbid(options.absorbing_thickness, "absorbing_thickness",
         R"(with the method "nonconforming", whose absorbing boundaries have no PML)");
  if (options.time_order && options.time_order->value != 2) {
    refuse(options.time_order->place,
           R"(time_order = {} cannot be had with the method "nonconforming", which steps at order 2; leave it out)",
           options.time_order->value);
  }
  if (options.precision && options.precision->value == Precision::single) {
    refuse(options.precision->place,
           R"(precision = "single" cannot be had with the method "nonconforming", which is in double precision; )"
           "leave it out");
  }
}

void forbid_beside_error_check(const Options& options) {
  const bool turned_off = options.error_check && !options.error_check->value;
  if (turned_off) forbid(options.work_budget, "work_budget", "with error_check = false, since nothing is refined");
  if (has_refinement(options.method.value)) return;
  constexpr std::string_view methods = R"(except with the methods "fem" and "fdm"; `undula verify` serves all)";
  if (!turned_off) forbid(options.error_check, "error_check", methods);
  forbid(options.refinement, "refinement", methods);
  forbid(options.work_budget, "work_budget", methods);
}

void forbid_beside_auto(const Options& options) {
  constexpr std::string_view why = R"(with the method "auto", which leaves the resolution to the error check)";
  forbid(options.degree, "degree", why);
  forbid(options.element, "element", why);
  forbid(options.skip_quiet, "skip_quiet", why);
  forbid(options.space_order, "space_order", why);
  forbid(options.sampling, "sampling", why);
  forbid(options.size, "size", why);
  forbid(options.dt, "dt", why);
  forbid(options.refinement, "refinement", why);
  if (options.error_check && !options.error_check->value)
    refuse(options.error_check->place, R"(the method "auto" needs the error check; name a method, or leave this out)");
}

void forbid_idle_keys(const Options& options) {
  if (options.chooses_method) forbid_beside_auto(options);
  forbid_beside_error_check(options);
  const MethodName method = options.method.value;
  if (method == MethodName::trefftz) return forbid_beside_trefftz(options);
  forbid(options.flux_alpha, "flux_alpha", R"(except with method = "trefftz")");
  forbid(options.flux_beta, "flux_beta", R"(except with method = "trefftz")");
  if (method == MethodName::fem) forbid_beside_fem(options);
  if (method == MethodName::fdm) forbid_beside_fdm(options);
  if (method == MethodName::nonconforming) forbid_beside_nonconforming(options);
}

/// The boundaries that a mesh's case leaves unnamed are not known here.
bool may_absorb(const Model& model) {
  const std::vector<NamedBoundary>& conditions = model.boundary.conditions;
  if (std::ranges::count(conditions, BoundaryCondition::absorbing, &NamedBoundary::condition) > 0) return true;
  const std::optional<BoundaryCondition>& fallback = model.boundary.fallback;
  if (fallback.value_or(BoundaryCondition::absorbing) != BoundaryCondition::absorbing) return false;
  const bool free_top = !fallback && std::ranges::count(conditions, "top", &NamedBoundary::name) == 0;
  return std::holds_alternative<MeshFile>(model.geometry) ||
         std::ssize(conditions) + (free_top ? 1 : 0) < 2 * model.dimension;
}

template <typename T, typename Allowed>
void demand(const std::optional<Given<T>>& choice, std::string_view key, Allowed allowed, std::string_view complaint) {
  if (choice && !allowed(choice->value)) refuse(choice->place, "{} = {} {}", key, choice->value, complaint);
}

/// Which elements exist depends on the dimension, and is for the element stage to say.
void check_degree(const Options& options, int dimension) {
  const bool trefftz = options.method.value == MethodName::trefftz;
  const int least = trefftz && dimension == 1 ? 0 : 1;
  const int most = trefftz ? 4 : 100;
  const auto exists = [&](int degree) { return degree >= least && degree <= most; };
  demand(options.degree, "degree", exists,
         trefftz ? fmt::format("should be a whole number from {} to {}", least, most)
                 : "is not the degree of any element; try 3 or 4");
  if (options.element) require_text(options.element->place, "element", options.element->value);
}

void check_ranges(const Options& options) {
  const auto is_tolerance = [](double value) { return value >= 1e-8 && value < 1; };
  const auto is_space_order = [](int order) { return order >= 2 && order <= 16 && order % 2 == 0; };
  const auto is_time_order = [](int order) { return order == 2 || order == 4 || order == 6; };
  const auto is_penalty = [](double value) { return value >= 0 && value <= 10; };
  constexpr std::string_view penalties = "should be from 0 to 10; it has no unit, and 0.5 is the upwind flux";
  demand(options.tolerance, "tolerance", is_tolerance, "should be at least 1e-8 and below 1; 0.01 means 1%");
  demand(options.space_order, "space_order", is_space_order, "should be an even number from 2 to 16");
  demand(options.time_order, "time_order", is_time_order, "should be 2, 4 or 6");
  demand(options.flux_alpha, "flux_alpha", is_penalty, penalties);
  demand(options.flux_beta, "flux_beta", is_penalty, penalties);
  const auto is_refinement = [](double value) { return std::abs(value) <= Options::most_refinement; };
  const auto is_budget = [](double value) { return value >= 1 && value <= 1e30; };
  const auto is_offset = [](double value) { return value >= 0 && value <= 1e30; };
  demand(options.refinement, "refinement", is_refinement,
         fmt::format("should be from -{0} to {0}; each unit divides the error by about {1}", Options::most_refinement,
                     Options::refinement_gain));
  demand(options.work_budget, "work_budget", is_budget,
         "should be at least 1; it is a multiple of the first run's work");
  demand(options.min_offset, "min_offset", is_offset, "should be a distance from the source in m, and not negative");
  const auto demand_positive = [](const std::optional<Given<double>>& choice, std::string_view key) {
    if (choice) require_positive(choice->place, key, choice->value);
  };
  demand_positive(options.size, "size");
  demand_positive(options.dt, "dt");
  demand_positive(options.absorbing_thickness, "absorbing_thickness");
}

void check_output(const OutputOptions& output, int dimension, double end) {
  check_snapshot_times(output.snapshot_times, end, output.place);
  if (output.checkpoint_interval) require_positive(output.place, "checkpoint_interval", *output.checkpoint_interval);
  if (dimension == 1 && output.segy && output.segy->value) {
    refuse(output.segy->place, "SEG-Y needs a case in 2D or 3D; leave segy out");
  }
}

}  // namespace

void check_snapshot_times(const std::vector<double>& times, double end, const Place& place) {
  if (times.size() > most_snapshots) {
    refuse(place, "snapshot_times has {} entries; keep at most {}", times.size(), most_snapshots);
  }
  double last = -1;
  for (const double time : times) {
    if (!(time >= 0 && time <= end)) {
      refuse(place, "the snapshot at {} s is outside the run; choose a time from 0 to end = {}", time, end);
    }
    if (time == last) refuse(place, "the snapshot at {} s is listed twice; keep one", time);
    if (time < last) refuse(place, "the snapshot at {} s follows that at {} s; sort them", time, last);
    last = time;
  }
}

void check_options(const Options& options, const Model& model, const TimeAxis& time) {
  forbid_idle_keys(options);
  if (!may_absorb(model)) {
    forbid(options.absorbing_thickness, "absorbing_thickness", "where no boundary is absorbing; see [boundary]");
  }
  check_degree(options, model.dimension);
  check_ranges(options);
  check_output(options.output, model.dimension, time.end);
}

}  // namespace undula
