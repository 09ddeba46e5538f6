// Which sources and quantities each medium can have.
#pragma once

#include <functional>

#include "planning/case_description.hpp"

namespace undula {

/// Whether that medium touches a point. The points are the sources, and then the receivers group by group.
using Touches = std::function<bool(std::size_t point, Medium medium)>;

Medium medium_of(SourceType type);

/// Refuses sources and quantities that their medium cannot have, and gives each group without `record` its default.
void settle_media(CaseDescription& description, const Touches& touches);

/// Refuses receivers of a pore's quantities where `is_in_pores(receiver)` is false. They count through all groups.
void check_pore_receivers(const CaseDescription& description, const std::function<bool(std::size_t)>& is_in_pores);

/// The pressure source that is about as loud at that distance, in m, for a wavelet of the same amplitude.
double strength_of(const SourceDescription& source, double distance);

}  // namespace undula
