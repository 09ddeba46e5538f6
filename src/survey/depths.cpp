#include "survey/depths.hpp"

#include <optional>

#include "model/layers.hpp"

namespace undula {
namespace {

template <int Dim>
void bury_under_layers(CaseDescription& description, const DomainDescription& domain) {
  std::optional<Layers<Dim>> layers;
  for_each_buried_point(description, [&](Position& position, double depth, const Place&) {
    if (!layers) layers.emplace(domain);
    position.back() = layers->heights_at(to_point<Dim - 1>(position)).front() - depth;
  });
}

}  // namespace

CaseDescription buried_in_domain(CaseDescription description) {
  if (const auto* domain = std::get_if<DomainDescription>(&description.geometry)) {
    (description.dimension == 2 ? bury_under_layers<2> : bury_under_layers<3>)(description, *domain);
  }
  return description;
}

CaseDescription without_depths(CaseDescription description) {
  for (SourceDescription& source : description.sources) source.depth.reset();
  for (ReceiverGroupDescription& group : description.receivers) group.depth.reset();
  return description;
}

}  // namespace undula
