// Sources and receivers that are given by their depth below the surface.
#pragma once

#include <vector>

#include "planning/case_description.hpp"

namespace undula {

/// Calls visit(position, depth, place) for each such point.
template <typename Visit>
void for_each_buried_point(CaseDescription& description, Visit visit) {
  for (SourceDescription& source : description.sources) {
    if (source.depth) visit(source.position, *source.depth, source.place);
  }
  for (ReceiverGroupDescription& group : description.receivers) {
    for (std::size_t i = 0; group.depth && i < group.positions.size(); ++i) {
      visit(group.positions[i], *group.depth, group.place);
    }
  }
}

/// Sets their heights from the surface of a [domain], as it is described. A [mesh] is left as it is.
CaseDescription buried_in_domain(CaseDescription description);

/// Makes them points like any other, once their heights are final.
CaseDescription without_depths(CaseDescription description);

}  // namespace undula
