// A meshed case, divided among the ranks of a communicator.
#pragma once

#include <functional>

#include "base/archive.hpp"
#include "fem/assembly/survey_terms.hpp"
#include "fem/plan/fem_plan.hpp"

namespace undula {

/// All that a rank needs to make its fields.
template <int Dim>
struct Subdomain {
  Mesh<Dim> mesh;              ///< its cells and vertices, in the order of the whole
  std::vector<Index> numbers;  ///< of its cells in the whole
  Index all_cells = 0;
  double sharpest = 0;  ///< see cell_sharpness
  std::string element;
  Precision precision = Precision::single;
  Surroundings surroundings;
  std::vector<PhaseHalo> phases;
  SurveyTerms stations;
};

template <int Dim>
void transfer(Archive& archive, Subdomain<Dim>& subdomain);

/// The largest figures of any rank.
struct DivisionFigures {
  std::size_t cells = 0;
  std::size_t neighbours = 0;
  std::size_t values = 0;  ///< that it sends for one application of the operator
};

/// Calls take(rank, subdomain) for every rank of the communicator, the root last. A subdomain may be empty.
template <int Dim>
DivisionFigures divide_case(const FemPlan<Dim>& meshed, double tolerance,
                            const std::function<void(int, Subdomain<Dim>)>& take);

}  // namespace undula
