#include "stepping/wave_fields.hpp"

namespace undula {

PointOperators::PointOperators(std::size_t source_count, const SourceWeights& weights) : sources(source_count) {
  for (const auto& [dof, row] : weights) {
    source_dofs.push_back(dof);
    for (const auto& [source, weight] : row) injection.add(static_cast<std::int64_t>(source), weight);
    injection.end_row();
  }
}

}  // namespace undula
