#include "survey/phases.hpp"

#include <cmath>

#include "base/text.hpp"
#include "survey/quantities.hpp"

namespace undula {
namespace {

void check_source(const Source& source, std::size_t number, const Touches& touches) {
  if (touches(number, phase_of(source.type))) return;
  if (source.type == SourceType::pressure) {
    refuse(source.place,
           R"(source {} is in a solid, which has no pressure of its own to drive; set type = "force", or for an )"
           R"(explosion type = "moment" with equal numbers on the diagonal)",
           number + 1);
  }
  refuse(source.place,
         R"(source {} is in a fluid, whose only unknown is the pressure, so it cannot be a {}; set type = "pressure", )"
         "or move it into a solid (vs above 0)",
         number + 1, source.type == SourceType::force ? "force" : "moment tensor");
}

/// The first of a group's receivers that the medium does not touch.
std::optional<std::size_t> first_outside(Phase phase, const Receivers& group, std::size_t first,
                                         const Touches& touches) {
  for (std::size_t i = 0; i < group.positions.size(); ++i) {
    if (!touches(first + i, phase)) return i;
  }
  return std::nullopt;
}

void settle_group(Receivers& group, std::size_t first, bool fluids_move, const Touches& touches) {
  const auto in_solid = first_outside(Phase::fluid, group, first, touches);
  const auto in_fluid = first_outside(Phase::solid, group, first, touches);
  if (group.record.empty()) {
    if (in_solid && in_fluid) {
      refuse(group.place,
             R"(receiver {} of {} is in a fluid and receiver {} in a solid, so there is no default quantity; set )"
             R"(record = ["pressure"], or make two groups)",
             *in_fluid + 1, in_quotes(group.name), *in_solid + 1);
    }
    if (!in_solid) group.record.push_back(Quantity::pressure);
    if (!in_fluid) group.record.push_back(Quantity::displacement);
  }
  if (in_fluid && !fluids_move && group.record.back() != Quantity::pressure) {
    refuse(group.place,
           R"(receiver {} of {} is in a fluid, whose only unknown is the pressure, so it has no {}; set record = )"
           R"(["pressure"], or move it into or onto a solid (vs above 0))",
           *in_fluid + 1, in_quotes(group.name), traits_of(group.record.back()).name);
  }
}

}  // namespace

Phase phase_of(SourceType type) { return type == SourceType::pressure ? Phase::fluid : Phase::solid; }

Survey with_default_quantities(Survey survey, bool fluids_move, const Touches& touches) {
  std::size_t point = 0;
  for (const Source& source : survey.sources) check_source(source, point++, touches);
  for (Receivers& group : survey.receivers) {
    settle_group(group, point, fluids_move, touches);
    point += group.positions.size();
  }
  return survey;
}

void check_pore_receivers(const Survey& survey, const std::function<bool(std::size_t)>& is_in_pores) {
  for (std::size_t receiver = 0; const Receivers& group : survey.receivers) {
    const auto quantity = std::ranges::find_if(group.record, needs_pores);
    for (std::size_t i = 0; i < group.positions.size(); ++i, ++receiver) {
      if (quantity == group.record.end() || is_in_pores(receiver)) continue;
      refuse(group.place, "receiver {} of {} is not in porous rock, so it has no {}; move it, or make two groups",
             i + 1, in_quotes(group.name), traits_of(*quantity).name);
    }
  }
}

double strength_of(const Source& source, double distance) {
  if (source.type == SourceType::pressure) return 1;
  double norm = 0;
  for (const double entry : source.pattern) norm = std::hypot(norm, entry);
  return norm / (source.type == SourceType::force ? distance : distance * distance);
}

}  // namespace undula
