// The state at t = 0.
#include "case/toml/sections.hpp"

namespace undula {
namespace {

InitialPulse read_pulse(const Node& node) {
  const Section table(node, "[[initial]]", {"shape", "position", "width", "pressure", "velocity"});
  InitialPulse pulse{.centre = as_position(table.require("position", "[-50]"), 1).front(),
                     .width = as_positive(table.require("width", "10")),
                     .place = table.place()};
  if (const Node* shape = table.find("shape");
      shape != nullptr && as_keyword(*shape, {"gaussian", "cosine"}) == "cosine") {
    pulse.shape = InitialPulse::Shape::cosine;
  }
  if (const Node* pressure = table.find("pressure")) pulse.pressure = as_number(*pressure);
  if (const Node* velocity = table.find("velocity")) pulse.velocity = as_number(*velocity);
  return pulse;
}

}  // namespace

std::vector<InitialPulse> read_initial(const Section& root, int dimension) {
  if (dimension > 1) root.forbid({"initial"}, "in 2D and 3D, where all is at rest at t = 0; use a [[source]]");
  std::vector<InitialPulse> pulses;
  if (root.find("initial") == nullptr) return pulses;
  for (const Node& node : repeated_tables(root, "initial")) pulses.push_back(read_pulse(node));
  return pulses;
}

}  // namespace undula
