#pragma once

#include <optional>
#include <string>
#include <vector>

#include "planning/case_description.hpp"

namespace undula {

/// The one source that fires, counted from 0; or none, if all fire together.
using Shot = std::optional<std::size_t>;

inline std::vector<Shot> shots_of(const CaseDescription& description) {
  if (!description.survey.separate_shots) return {Shot()};
  std::vector<Shot> shots(description.survey.sources.size());
  for (std::size_t i = 0; i < shots.size(); ++i) shots[i] = i;
  return shots;
}

/// The one that stands for the survey.
inline Shot middle_shot(const CaseDescription& description) {
  const std::vector<Shot> shots = shots_of(description);
  return shots[(shots.size() - 1) / 2];
}

/// "shot 3 of 12", or nothing if all sources fire together.
inline std::string shot_name(Shot shot, const CaseDescription& description) {
  return shot ? fmt::format("shot {} of {}", *shot + 1, description.survey.sources.size()) : "";
}

}  // namespace undula
