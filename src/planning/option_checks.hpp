// What the options must meet, whoever built them. All throw InputError.
#pragma once

#include "model/model.hpp"
#include "planning/options.hpp"
#include "survey/survey.hpp"

namespace undula {

inline constexpr std::size_t most_snapshots = 10'000;

/// Their ranges, and whether each has an effect with the method and on the model.
void check_options(const Options& options, const Model& model, const TimeAxis& time);

/// The part of check_options for a reader that knows the place of the list.
void check_snapshot_times(const std::vector<double>& times, double end, const Place& place);

}  // namespace undula
