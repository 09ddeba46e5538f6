#include "planning/time_choice.hpp"

#include <algorithm>
#include <cmath>

#include "model/materials.hpp"
#include "survey/resampler.hpp"

namespace undula {
namespace {

constexpr double most_steps = 1e9;

std::vector<int> allowed_orders(const Options& solver, const ErrorBudget& budget) {
  if (solver.time_order) return {solver.time_order->value};
  if (budget.is_lossy()) return {2, 4};
  return {time_orders.begin(), time_orders.end()};
}

/// At order 2, the memory variables of attenuation make the fastest modes up to 3% faster.
double longest_step(int order, double highest_omega, const ErrorBudget& budget) {
  return stable_time_step(order, highest_omega) * (budget.is_lossy() && order == 2 ? 0.96 : 1);
}

double cost(const TimeScheme& scheme, double surcharge = 0) { return (scheme.stages() + surcharge) / scheme.dt(); }

TimeScheme cheapest_scheme(const Options& solver, const ErrorBudget& budget, double highest_omega, double surcharge = 0,
                           double longest = HUGE_VAL) {
  std::vector<TimeScheme> schemes;
  for (const int order : allowed_orders(solver, budget)) {
    schemes.emplace_back(
        order, std::min({longest_step(order, highest_omega, budget), budget.accurate_time_step(order), longest}));
  }
  return *std::min_element(schemes.begin(), schemes.end(),
                           [&](auto& a, auto& b) { return cost(a, surcharge) < cost(b, surcharge); });
}

/// To four digits, so that the number in a message can be typed in.
double rounded_down(double value) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 3);
  return std::floor(value / unit) * unit;
}

/// The lowest stable order that is accurate enough, or else the highest stable one.
TimeScheme scheme_for_step(const Options& solver, const ErrorBudget& budget, double highest_omega) {
  const double dt = solver.dt->value;
  std::optional<TimeScheme> chosen;
  for (const int order : allowed_orders(solver, budget)) {
    if (dt > longest_step(order, highest_omega, budget)) continue;
    chosen.emplace(order, dt);
    if (budget.time_error(*chosen) <= budget.time_share()) break;
  }
  if (chosen) return *chosen;
  const int order = solver.time_order ? solver.time_order->value : 4;
  refuse(solver.dt->place,
         "dt = {} s is unstable: the CFL limit is {:.4g} s at time order {}; lower dt, or leave it out", dt,
         rounded_down(longest_step(order, highest_omega, budget)), order);
}

/// The field around a moment tensor, and with it the rounding, is far above the waves that it sends out. A solid's
/// pressure takes the same slopes of the noise. And a soft solid's noise is loud in a fluid, beside the faint pressure
/// of its slow waves.
double noise_gain(const CaseDescription& description, double radians_a_step, bool records_compression) {
  const bool moment = std::ranges::count(description.survey.sources, SourceType::moment, &Source::type) > 0;
  double fluid = 0;
  double softest = HUGE_VAL;
  visit_materials(description.model, [&](const Material& material) {
    if (material.phase() == Phase::fluid) fluid = std::max(fluid, material.vp().most());
    if (material.phase() == Phase::solid) softest = std::min(softest, material.vs().least());
  });
  return (moment || records_compression ? 1 + 0.3 / radians_a_step : 1) * std::max(std::pow(fluid / softest, 2), 1.0);
}

}  // namespace

// A thorough search pays in a long run, where it buys 2% of the step, and for a given step that is near the limit.
HighestOmega find_highest_omega(WaveFields& fields, const SpectrumSearch& search, const CaseDescription& description) {
  const HighestOmega quick = find_highest_omega(fields, search, Effort::quick);
  const auto& dt = description.options.dt;
  const auto near_limit = [&](int order) {
    return dt->value > stable_time_step(order, quick.bound) && dt->value <= stable_time_step(order, quick.estimate);
  };
  const bool doubtful = dt ? std::any_of(time_orders.begin(), time_orders.end(), near_limit)
                           : description.survey.time.end * quick.bound > 5e4;
  return doubtful ? find_highest_omega(fields, search, Effort::thorough) : quick;
}

TimeScheme choose_time_scheme(const CaseDescription& description, const ErrorBudget& budget, HighestOmega omega,
                              double surcharge, double longest) {
  const Options& solver = description.options;
  const TimeScheme scheme = solver.dt ? scheme_for_step(solver, budget, omega.estimate)
                                      : cheapest_scheme(solver, budget, omega.bound, surcharge, longest);
  const double steps = steps_needed(description.survey.time, scheme.dt());
  if (!(steps <= most_steps)) {
    refuse(solver.dt ? solver.dt->place : description.survey.time.place,
           "{} s in steps of {:.3g} s take {:.3g} steps, and the limit is {:.0e}; {}", description.survey.time.end,
           scheme.dt(), steps, most_steps,
           solver.dt ? "raise dt, or leave it out" : "check the units, and look for very small cells");
  }
  return scheme;
}

Precision choose_precision(const CaseDescription& description, const ErrorBudget& budget, double highest_omega,
                           double boundary_gap, bool records_compression) {
  if (description.options.precision) return description.options.precision->value;
  const double dt = description.options.dt ? description.options.dt->value
                                           : std::min(stable_time_step(4, highest_omega), budget.accurate_time_step(4));
  const double error = budget.single_precision_error(dt, boundary_gap) *
                       noise_gain(description, budget.typical_omega() * dt, records_compression);
  return error <= budget.rounding_share() ? Precision::single : Precision::double_;
}

double applications_per_second(const Options& solver, const ErrorBudget& budget, double highest_omega) {
  return cost(cheapest_scheme(solver, budget, highest_omega));
}

}  // namespace undula
