#pragma once

#include "planning/error_budget.hpp"
#include "stepping/lanczos.hpp"

namespace undula {

/// Lanczos's method, with the effort that pays for this case.
HighestOmega find_highest_omega(WaveFields& fields, const SpectrumSearch& search, const CaseDescription& description);

/// The cheapest stable scheme within the budget, with the order and the step of the case where it gives them.
/// Refuses a step that is unstable, or that makes the run endless. Each step costs `surcharge` applications more.
/// Unless the case gives the step, it is at most `longest`.
TimeScheme choose_time_scheme(const CaseDescription& description, const ErrorBudget& budget, HighestOmega omega,
                              double surcharge = 0, double longest = HUGE_VAL);

/// Single, unless its rounding errors would take more than their share of the tolerance.
/// `records_compression` says whether a receiver records the pressure of a solid.
Precision choose_precision(const CaseDescription& description, const ErrorBudget& budget, double highest_omega,
                           double boundary_gap, bool records_compression = false);

/// Applications of the operator a simulated second, with the scheme that we would choose.
double applications_per_second(const Options& solver, const ErrorBudget& budget, double highest_omega);

}  // namespace undula
