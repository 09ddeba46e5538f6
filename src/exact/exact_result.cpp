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

using Solution = std::function<std::vector<double>(const SourceDescription&, const Position&, std::span<const double>)>;

Solution solution_in_box(const CaseDescription& description, const DomainDescription& domain) {
  UniformBox box{domain.min, domain.max, domain.layers.front().material.vp.least(), {}};
  for (int axis = 0; axis < description.dimension; ++axis) {
    const auto wall = [&](bool high) {
      return wall_of_side(description.boundary, side_name(description.dimension, axis, high));
    };
    box.walls.push_back({wall(false), wall(true)});
  }
  return std::bind_front(trace_in_box, box);
}

Solution solution_under_plane(const Plane& plane, double vp, Wall wall) {
  return [=](const SourceDescription& source, const Position& receiver, std::span<const double> times) {
    std::vector<double> trace(times.size());
    const double offset = offset_along(plane, source.position, receiver);
    const auto add_image = [&](double side, double factor) {
      const double across = signed_distance(plane, receiver) - side * signed_distance(plane, source.position);
      add_direct_wave(static_cast<int>(receiver.size()), vp, std::hypot(offset, across), Wavelet(source), factor, times,
                      trace);
    };
    add_image(1, 1);
    if (wall != Wall::absorbing) add_image(-1, wall == Wall::free ? -1 : 1);
    return trace;
  };
}

Solution solution_of(const CaseDescription& description) {
  const auto* domain = std::get_if<DomainDescription>(&description.geometry);
  const auto varies = [](const LayerDescription& layer) { return layer.material.varies(); };
  if (domain != nullptr && std::ranges::none_of(domain->layers, varies)) {
    const LayerDescription& first = domain->layers.front();
    const LayerDescription& last = domain->layers.back();
    const Plane* plane = last.top ? std::get_if<Plane>(&last.top->value) : nullptr;
    if (!last.top) return solution_in_box(description, *domain);
    if (plane != nullptr && domain->layers.size() == 1) {
      return solution_under_plane(*plane, first.material.vp.least(), wall_of_side(description.boundary, "top"));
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
  if (std::ranges::any_of(description.sources, at_depth) || std::ranges::any_of(description.receivers, at_depth)) {
    refuse(description.place, "an exact solution needs whole positions; give z in place of \"depth\"");
  }
  if (description.survey.separate_shots && description.sources.size() > 1) {
    refuse(description.place, "an exact solution is one result; keep one source, or fire them together");
  }
}

void add_exact_traces_of_fluids(const CaseDescription& description, Result& result) {
  const Solution solution = solution_of(description);
  for (const ReceiverGroupDescription& group : description.receivers) {
    if (const Quantity last = recorded_by(group).back(); last != Quantity::pressure) {
      refuse(group.place, R"(there is no exact {} in a model of fluids only; set record = ["pressure"])",
             traits_of(last).name);
    }
    std::vector<double> values(group.positions.size() * result.time.size());
    for (std::size_t i = 0; i < group.positions.size(); ++i) {
      for (const SourceDescription& source : description.sources) {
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
  Result result;
  for (std::size_t i = 0; i < description.time.samples; ++i)
    result.time.push_back(i * description.time.sample_interval);
  if (description.mode == Mode::shte || is_electromagnetic(description)) {
    add_exact_traces_under_sheet(description, result);
  } else if (has_medium(description, Medium::solid)) {
    add_exact_traces_of_solid(description, result);
  } else {
    add_exact_traces_of_fluids(description, result);
  }
  return result;
}

}  // namespace undula
