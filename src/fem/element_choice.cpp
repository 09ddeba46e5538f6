#include "fem/element_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/memory.hpp"
#include "base/suggestion.hpp"
#include "base/text.hpp"
#include "fem/discretisation.hpp"
#include "stepping/time_choice.hpp"

namespace undula {

Elements candidate_elements(const CaseDescription& description) {
  const SolverDescription& solver = description.solver;
  Elements candidates;
  std::vector<std::string> names;
  int highest_degree = 0;
  for (const ElementDefinition& element : element_catalogue()) {
    if (element.dimension != description.dimension) continue;
    names.push_back(element.name);
    highest_degree = std::max(highest_degree, element.degree);
    const bool wanted = solver.element
                            ? element.name == solver.element->value
                            : element.preferred && (!solver.degree || element.degree == solver.degree->value);
    if (wanted) candidates.push_back(&element);
  }
  if (!candidates.empty()) return candidates;
  if (solver.element) {
    refuse(solver.element->place, "there is no element {} in {}D; did you mean \"{}\"? The elements are {}",
           in_quotes(solver.element->value), description.dimension, nearest_word(solver.element->value, names),
           fmt::join(names, ", "));
  }
  refuse(solver.degree->place, "there is no element of degree {} in {}D; choose a degree from 1 to {}",
         solver.degree->value, description.dimension, highest_degree);
}

double cost_per_cell(const ElementDefinition& element, const SolverDescription& solver, const ErrorBudget& budget,
                     double shortest_crossing) {
  const ElementModel& model = model_of(element);
  return model.cell_cost * applications_per_second(solver, budget, model.highest_omega / shortest_crossing);
}

Precision choose_precision(const CaseDescription& description, const ErrorBudget& budget, double highest_omega) {
  if (description.solver.precision) return description.solver.precision->value;
  const double dt = description.solver.dt ? description.solver.dt->value
                                          : std::min(stable_time_step(4, highest_omega), budget.accurate_time_step(4));
  return budget.single_precision_error(dt) <= budget.rounding_share() ? Precision::single : Precision::double_;
}

double memory_needed(const CaseDescription& description, const ElementDefinition& element, Precision precision,
                     double cells) {
  const bool plane = description.dimension == 2;
  const auto value = static_cast<double>(bytes_of(precision));
  // Three fields and the inverse mass on the device; on the host the inverse mass and one field, in double precision.
  const double per_node = (plane ? 1.03 : 1.15) * (4 * value + 14);
  const double per_cell = plane ? 110 + 4 * value : 210 + 7 * value;
  const double meshing = plane ? 250 : 600;
  double traces = 0;
  for (const auto& group : description.receivers) {
    traces += group.positions.size() * (8.0 * description.time.samples + 4000);
  }
  return 4e7 + traces + cells * std::max(meshing, per_cell + per_node * nodes_per_cell(element));
}

void check_memory(const CaseDescription& description, const ElementDefinition& element, Precision precision,
                  double cells) {
  constexpr double most_cells = 5e8;  // so that 32 bits can count their vertices, edges and faces
  const double bytes = memory_needed(description, element, precision, cells);
  if (bytes <= usable_memory() && cells <= most_cells) return;
  const SolverDescription& solver = description.solver;
  refuse(solver.size ? solver.size->place : description.place,
         "about {:.2g} cells of {} with {:.2g} unknowns need {} of memory, and {}; {}", cells, element.name,
         cells * nodes_per_cell(element), bytes_to_text(bytes),
         bytes > usable_memory() ? "there is " + bytes_to_text(usable_memory())
                                 : fmt::format("the limit is {} cells", most_cells),
         solver.size ? "raise size, or shrink the model"
                     : "check the units, or raise the tolerance, lower the frequency or shrink the model");
}

}  // namespace undula
