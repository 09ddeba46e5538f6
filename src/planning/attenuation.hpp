// The relaxation mechanisms that give a case its Q within the tolerance.
#pragma once

#include <array>

#include "planning/error_budget.hpp"
#include "stepping/relaxation.hpp"

namespace undula {

struct Attenuation {
  std::array<Relaxation, 2> of_phases{};
  double error = 0;  ///< that they add to the traces, at most

  [[nodiscard]] const Relaxation& of(Phase phase) const { return of_phases[static_cast<int>(phase)]; }
  [[nodiscard]] bool empty() const { return of(Phase::fluid).empty() && of(Phase::solid).empty(); }
  /// At which the memory variables are stable.
  [[nodiscard]] double longest_step() const;
  /// "3 mechanisms from 2 to 60 Hz", for people.
  [[nodiscard]] std::string description() const;

  void transfer(Archive& archive) {
    for (Relaxation& relaxation : of_phases) relaxation.transfer(archive);
    archive.values(error);
  }
};

/// With the fewest terms and mechanisms that will do, and that allow about the step which the mesh or the grid does at
/// order 4. Warns if none will.
Attenuation choose_attenuation(const CaseDescription& description, const ErrorBudget& budget, double stable_step,
                               const Observer& observer);

/// With the speeds by which cells and grids are sized moved from the reference frequency to that of the wavelets.
CaseDescription with_dispersed_speeds(CaseDescription description);

}  // namespace undula
