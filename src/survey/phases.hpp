// Which sources and quantities fluids and solids can have.
#pragma once

#include <functional>

#include "model/material.hpp"
#include "survey/survey.hpp"

namespace undula {

/// Whether that phase touches a point. The points are the sources, and then the receivers group by group.
using Touches = std::function<bool(std::size_t point, Phase phase)>;

Phase phase_of(SourceType type);

/// Refuses sources and quantities that their phase cannot have, and gives each group without `record` its default.
[[nodiscard]] Survey with_default_quantities(Survey survey, bool fluids_move, const Touches& touches);

/// Refuses receivers of a pore's quantities where `is_in_pores(receiver)` is false. They count through all groups.
void check_pore_receivers(const Survey& survey, const std::function<bool(std::size_t)>& is_in_pores);

/// The pressure source that is about as loud at that distance, in m, for a wavelet of the same amplitude.
double strength_of(const Source& source, double distance);

}  // namespace undula
