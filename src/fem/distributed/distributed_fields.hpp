// The fields of a whole mesh, of which each rank of the crew holds its share.
#pragma once

#include "fem/plan/fem_plan.hpp"
#include "planning/method.hpp"
#include "stepping/lanczos.hpp"

namespace undula {

struct CrewFields {
  /// On the leader they stand for all. Their slots are those of one cell after the other, as System::find_slots lists
  /// them. In porous rock `fetch` gives u and w, and `assign` takes the unknowns of Pores.
  std::unique_ptr<WaveFields> fields;
  SpectrumSearch search;
  std::function<void()> end_search;  ///< frees what only the search needs
  Units units;
  std::int64_t unknowns = 0;
  Report report{};
};

/// For the leader, while the other ranks are in `serve_leader`.
template <int Dim>
CrewFields make_crew_fields(const MeshedCase<Dim>& meshed, double tolerance);

/// Carries out the leader's orders until it ends.
void serve_leader();

}  // namespace undula
