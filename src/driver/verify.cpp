#include "driver/verify.hpp"

#include <algorithm>
#include <cmath>

#include "base/duration.hpp"
#include "base/text.hpp"
#include "driver/distance.hpp"
#include "driver/finer_run.hpp"
#include "driver/set_up.hpp"
#include "driver/time_loop.hpp"
#include "model/materials.hpp"
#include "planning/error_budget.hpp"
#include "survey/phases.hpp"
#include "survey/quantities.hpp"
#include "survey/stations.hpp"

namespace undula {
namespace {

/// For each group, the numbers of the receivers that have a converged value.
using Witnesses = std::vector<std::vector<std::size_t>>;

double model_diameter(const CaseDescription& description, const Plan& plan) {
  if (const auto* domain = std::get_if<Domain>(&description.model.geometry)) {
    return distance_between(domain->min, domain->max);
  }
  const Geometry& mesh = plan.mesh.geometry;
  Position low(mesh.dimension, HUGE_VAL);
  Position high(mesh.dimension, -HUGE_VAL);
  for (std::size_t i = 0; i < mesh.points.size(); ++i) {
    low[i % mesh.dimension] = std::min(low[i % mesh.dimension], mesh.points[i]);
    high[i % mesh.dimension] = std::max(high[i % mesh.dimension], mesh.points[i]);
  }
  return distance_between(low, high);
}

std::span<const Source> firing_in(Shot shot, const CaseDescription& description) {
  return shot ? std::span(description.survey.sources).subspan(*shot, 1) : description.survey.sources;
}

Witnesses receivers_off_sources(const CaseDescription& resolved, Shot shot, double rounding, const Observer& observer) {
  Witnesses witnesses;
  for (const Receivers& group : resolved.survey.receivers) {
    std::vector<std::size_t>& kept = witnesses.emplace_back();
    std::vector<std::size_t> left_out;
    for (std::size_t i = 0; i < group.positions.size(); ++i) {
      const bool at_source = std::ranges::any_of(firing_in(shot, resolved), [&](const Source& source) {
        return distance_between(source.position, group.positions[i]) <= rounding;
      });
      (at_source ? left_out : kept).push_back(i);
    }
    if (left_out.empty()) continue;
    note(observer, "receiver {}{} of {} is left out: at a source the field has no converged value", left_out[0] + 1,
         left_out.size() > 1 ? fmt::format(" (and {} more)", left_out.size() - 1) : "", in_quotes(group.name));
  }
  if (std::ranges::all_of(witnesses, [](const auto& kept) { return kept.empty(); })) {
    refuse(resolved.place, "every receiver is at a source, so there is nothing to verify; add one elsewhere");
  }
  return witnesses;
}

void note_blind_spots(const CaseDescription& description, const Plan& first, const Plan& finer, double rounding,
                      const Observer& observer) {
  std::vector<const Position*> points;
  for_each_point(first.resolved.survey,
                 [&](const Position& point, const Place&, const auto&) { points.push_back(&point); });
  double shift = 0;
  auto other = points.begin();
  for_each_point(finer.resolved.survey, [&](const Position& point, const Place&, const auto&) {
    shift = std::max(shift, distance_between(point, **other++));
  });
  if (shift > rounding) {
    note(observer, "points move with the meshed surface by up to {:.2g} m, whose effect counts as error", shift);
  }
  if (std::holds_alternative<MeshFile>(description.model.geometry)) {
    note(observer,
         "both runs share the mesh's outline and its boundaries, so the estimate leaves out the error of its flat "
         "facets, and the reflections of any absorbing faces");
  }
}

struct GroupDifference {
  double difference = 0;
  double peak = 0;  ///< of the finer run
};

GroupDifference compare_traces(const Traces& first, const Traces& finer, std::size_t samples,
                               const std::vector<std::size_t>& receivers) {
  const std::vector<double>& rough = first.values;
  const std::vector<double>& fine = finer.values;
  const std::size_t each = first.components * samples;
  GroupDifference found;
  for (const std::size_t receiver : receivers) {
    for (std::size_t i = receiver * each; i < (receiver + 1) * each; ++i) {
      found.difference = std::max(found.difference, std::abs(rough[i] - fine[i]));
      found.peak = std::max(found.peak, std::abs(fine[i]));
    }
  }
  return found;
}

/// By the quantity's unit.
using Levels = std::map<std::string, double>;

/// Far below any wave that has crossed the model, and far above the rounding errors on a boundary that holds it at
/// zero. A plane wave has the velocity p / (rho c), and the displacement p / (rho c omega).
Levels silence_levels(const CaseDescription& description, Shot shot, double diameter) {
  double impedance = 0;
  double omega = 0;
  visit_materials(description.model, [&](const Material& material) {
    impedance = std::max(impedance, material.rho().most() * material.vp().most());
    omega = std::max(omega, material.vp().most() / diameter);
  });
  double loudest = 0;
  for (const Source& source : firing_in(shot, description)) {
    const Wavelet wavelet(source);
    const double spreading = std::pow(diameter, description.model.dimension - 2);
    loudest = std::max(loudest, std::abs(wavelet.peak()) * strength_of(source, diameter) / spreading);
    omega = std::max(omega, wavelet.highest_omega());
  }
  for (const InitialPulse& pulse : description.survey.initial) {
    loudest = std::max({loudest, std::abs(pulse.pressure), impedance * std::abs(pulse.velocity)});
  }
  const double pressure = 1e-12 * loudest;
  return {
      {"Pa", pressure}, {"m/s", pressure / impedance}, {"m", pressure / (impedance * omega)}, {"V/m", 0}, {"A/m", 0}};
}

/// The largest relative difference, and the words for where it is.
std::pair<double, std::string> worst_group(const CaseDescription& description, const Result& first, const Result& finer,
                                           const Witnesses& witnesses, const Levels& levels, const Observer& observer) {
  std::pair<double, std::string> worst{-1, ""};
  for (std::size_t i = 0; i < witnesses.size(); ++i) {
    if (witnesses[i].empty()) continue;
    const std::string& name = description.survey.receivers[i].name;
    const auto& quantities = first.receivers.at(name).quantities;
    for (const auto& [quantity, traces] : quantities) {
      const GroupDifference found =
          compare_traces(traces, finer.receivers.at(name).quantities.at(quantity), first.time.size(), witnesses[i]);
      const std::string part = quantities.size() > 1 ? fmt::format("the {} of ", quantity) : "";
      const double silence = levels.at(traces.unit);
      if (found.peak + found.difference <= silence) {
        note(observer, "{}the group {} is left out: it is silent in both runs", part, in_quotes(name));
      } else {
        worst = std::max(worst, {found.difference / std::max(found.peak, silence), part + in_quotes(name)});
      }
    }
  }
  if (worst.first >= 0) return worst;
  throw RunError(
      fmt::format("{}: no receiver records a wave, so there is nothing to verify; raise end, or move points "
                  "off boundaries that hold them at zero",
                  description.place));
}

std::string size_of_run(const Result& result) {
  return fmt::format("{} unknowns, {} steps of {:.3g} s at order {}; stepping took {}", result.unknowns, result.steps,
                     result.dt, result.time_order, duration_text(result.stepping_seconds));
}

}  // namespace

Verdict verify(CaseDescription description, Shot shot, const Observer& observer,
               const std::function<void(const std::string&)>& on_start) {
  description.options.output.snapshot_times.clear();
  description.options.output.mesh = std::holds_alternative<MeshFile>(description.model.geometry);
  std::unique_ptr<Method> method = set_up_case(description, observer);
  const double diameter = model_diameter(description, method->plan());
  const double rounding = relative_rounding * diameter;
  const Witnesses witnesses = receivers_off_sources(method->plan().resolved, shot, rounding, observer);
  FinerRun finer_run = set_up_finer_run(description, method->plan());
  note_blind_spots(description, method->plan(), finer_run.method->plan(), rounding, observer);
  const double share = remaining_share(description, method->plan(), finer_run);

  const auto run_once = [&](const std::string& name, std::unique_ptr<Method> owned) {
    if (on_start) on_start(name);
    return record_traces(*owned, shot, observer);
  };
  const Result first = run_once("first run", std::move(method));
  const Result finer = run_once("finer run", std::move(finer_run.method));
  const auto [difference, group] =
      worst_group(description, first, finer, witnesses, silence_levels(description, shot, diameter), observer);

  // The first run's error is at most the difference plus the finer run's error, which is that share of it.
  return {.difference = difference,
          .error = difference / (1 - share),
          .tolerance = ErrorBudget(description).tolerance(),
          .report = {{"first run", size_of_run(first)},
                     {"finer run", size_of_run(finer)},
                     {"difference", fmt::format("{:.3e}, largest in {}", difference, group)},
                     {"allowance", fmt::format("{:.2f} times finer, which may leave {:.0f}% of the error",
                                               finer_run.refinement, 100 * share)}}};
}

}  // namespace undula
