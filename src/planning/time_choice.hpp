#pragma once

#include "planning/error_budget.hpp"

namespace undula {

/// What is known of the angular frequency of an operator's fastest mode.
struct HighestOmega {
  double estimate = 0;  ///< steps that are unstable with this are refused
  double bound = 0;     ///< steps that we choose are stable with this
};

/// The cheapest stable scheme within the budget, with the order and the step of the case where it gives them.
/// Refuses a step that is unstable, or that makes the run endless. Each step costs `surcharge` applications more.
TimeScheme choose_time_scheme(const CaseDescription& description, const ErrorBudget& budget, HighestOmega omega,
                              double surcharge = 0);

/// Single, unless its rounding errors would take more than their share of the tolerance.
Precision choose_precision(const CaseDescription& description, const ErrorBudget& budget, double highest_omega,
                           double wall_gap);

/// Applications of the operator a simulated second, with the scheme that we would choose.
double applications_per_second(const SolverDescription& solver, const ErrorBudget& budget, double highest_omega);

}  // namespace undula
