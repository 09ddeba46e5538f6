#include "exact/exact_result.hpp"

#include <cmath>
#include <functional>

#include "exact/half_spaces.hpp"
#include "exact/layered_shte.hpp"
#include "exact/solid_traces.hpp"
#include "exact/uniform.hpp"
#include "mesh/boundaries.hpp"
#include "model/materials.hpp"
#include "survey/quantities.hpp"

namespace undula {
namespace {

using Solution = std::function<std::vector<double>(const Source&, const Position&, std::span<const double>)>;

Solution solution_in_box(const CaseDescription& description, const Domain& domain) {
  UniformBox box{domain.min, domain.max, domain.layers.front().material.vp().least(), {}};
  for (int axis = 0; axis < description.model.dimension; ++axis) {
    const auto condition = [&](bool high) {
      return condition_of_side(description.model.boundary, side_name(description.model.dimension, axis, high));
    };
    box.conditions.push_back({condition(false), condition(true)});
  }
  return std::bind_front(trace_in_box, box);
}

Solution solution_under_plane(const Plane& plane, double vp, BoundaryCondition condition) {
  return [=](const Source& source, const Position& receiver, std::span<const double> times) {
    std::vector<double> trace(times.size());
    const double offset = offset_along(plane, source.position, receiver);
    const auto add_image = [&](double side, double factor) {
      const double across = signed_distance(plane, receiver) - side * signed_distance(plane, source.position);
      add_direct_wave(static_cast<int>(receiver.size()), vp, std::hypot(offset, across), Wavelet(source), factor, times,
                      trace);
    };
    add_image(1, 1);
    if (condition != BoundaryCondition::absorbing) add_image(-1, condition == BoundaryCondition::free ? -1 : 1);
    return trace;
  };
}

Solution solution_of(const CaseDescription& description) {
  const auto* domain = std::get_if<Domain>(&description.model.geometry);
  const auto varies = [](const Layer& layer) { return layer.material.varies(); };
  if (domain != nullptr && std::ranges::none_of(domain->layers, varies)) {
    const Layer& first = domain->layers.front();
    const Layer& last = domain->layers.back();
    const Plane* plane = last.top ? std::get_if<Plane>(&last.top->value) : nullptr;
    if (!last.top) return solution_in_box(description, *domain);
    if (plane != nullptr && domain->layers.size() == 1) {
      return solution_under_plane(*plane, first.material.vp().least(),
                                  condition_of_side(description.model.boundary, "top"));
    }
    if (plane != nullptr && domain->layers.size() == 2 && !first.top) {
      return std::bind_front(trace_in_half_spaces, HalfSpaces{*plane, first.material, last.material});
    }
  }
  refuse(description.place,
         "there is no exact solution for this model; only for a uniform box, or one with a single plane");
}

void check_survey(const CaseDescription& description) {
  const auto at_depth = [](const auto& points) { return points.depth.has_value(); };
  if (std::ranges::any_of(description.survey.sources, at_depth) ||
      std::ranges::any_of(description.survey.receivers, at_depth)) {
    refuse(description.place, "an exact solution needs whole positions; give z in place of \"depth\"");
  }
  if (description.survey.separate_shots && description.survey.sources.size() > 1) {
    refuse(description.place, "an exact solution is one result; keep one source, or fire them together");
  }
}

void add_exact_traces_of_fluids(const CaseDescription& description, Result& result) {
  const Solution solution = solution_of(description);
  for (const Receivers& group : description.survey.receivers) {
    if (const Quantity last = recorded_by(group).back(); last != Quantity::pressure) {
      refuse(group.place, R"(there is no exact {} in a model of fluids only; set record = ["pressure"])",
             traits_of(last).name);
    }
    std::vector<double> values(group.positions.size() * result.time.size());
    for (std::size_t i = 0; i < group.positions.size(); ++i) {
      for (const Source& source : description.survey.sources) {
        const std::vector<double> trace = solution(source, group.positions[i], result.time);
        for (std::size_t j = 0; j < trace.size(); ++j) values[i * trace.size() + j] += trace[j];
      }
    }
    result.receivers[group.name] = {group.positions, {{"pressure", {"Pa", 1, std::move(values)}}}};
  }
}

}  // namespace

Result exact_result(const CaseDescription& description) {
  check_survey(description);
  visit_materials(description.model, [](const Material& material) {
    if (material.is_lossy()) refuse(material.place, "there is no exact solution with attenuation");
    if (!material.medium().is_isotropic) refuse(material.place, "there is no exact solution for an anisotropic medium");
  });
  Result result;
  for (std::size_t i = 0; i < description.survey.time.samples; ++i)
    result.time.push_back(i * description.survey.time.sample_interval);
  if (description.survey.mode == Mode::shte || is_electromagnetic(description.survey)) {
    add_exact_traces_under_sheet(description, result);
  } else if (has_phase(description.model, Phase::solid)) {
    add_exact_traces_of_solid(description, result);
  } else {
    add_exact_traces_of_fluids(description, result);
  }
  return result;
}

}  // namespace undula
