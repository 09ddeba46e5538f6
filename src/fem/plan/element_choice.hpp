// The elements that may serve a case, and what they cost.
#pragma once

#include <vector>

#include "fem/plan/error_model.hpp"

namespace undula {

using Elements = std::vector<const ElementDefinition*>;

/// The one that the case asks for, or else the preferred one of every degree. Refuses unknown names and degrees.
Elements candidate_elements(const CaseDescription& description);

/// The work of a simulated second for each cell, in rough nanoseconds, if the smallest cells have this crossing.
double cost_per_cell(const ElementDefinition& element, const Options& solver, const ErrorBudget& budget,
                     double shortest_crossing);

/// An estimate of the peak, in bytes. Of the cells, `pml_cells` absorb.
double memory_needed(const CaseDescription& description, const ElementDefinition& element, Precision precision,
                     double cells, double pml_cells);

/// Refuses a job that does not fit, and gives the estimate.
void check_memory(const CaseDescription& description, const ElementDefinition& element, Precision precision,
                  double cells, double pml_cells);

}  // namespace undula
