// The elements that may serve a case, and what they cost.
#pragma once

#include <vector>

#include "fem/plan/error_model.hpp"
#include "mesh/domain_mesher.hpp"

namespace undula {

using Elements = std::vector<const ElementDefinition*>;

/// Before there is a mesh, cells are counted as if all were of the medium that has the most.
int most_components(const CaseDescription& description);

/// The one that the case asks for, or else the preferred one of every degree. Refuses unknown names and degrees.
Elements candidate_elements(const CaseDescription& description);

/// The work of a simulated second for each cell, in rough nanoseconds, if the smallest cells have this crossing.
double cost_per_cell(const ElementDefinition& element, const Options& solver, const ErrorBudget& budget,
                     double shortest_crossing);

/// The cheapest of the elements that are accurate enough, counting `planned` as such; or else the most accurate.
const ElementDefinition* best_element(const CaseDescription& description, const ErrorBudget& budget,
                                      const Resolution& resolution, double crossing,
                                      const ElementDefinition* planned = nullptr);

/// Of a cell's nodes, as a mean over those cells.
double mean_components(const CaseDescription& description, const CellCounts& cells);

/// An estimate of the peak, in bytes.
double memory_needed(const CaseDescription& description, const ElementDefinition& element, Precision precision,
                     const CellCounts& counts);

/// Refuses a job that does not fit, and gives the estimate.
void check_memory(const CaseDescription& description, const ElementDefinition& element, Precision precision,
                  const CellCounts& counts);

}  // namespace undula
