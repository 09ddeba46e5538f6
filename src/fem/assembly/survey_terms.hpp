// Sources and receivers as weights on the unknowns of single cells.
#pragma once

#include "fem/assembly/system.hpp"
#include "mesh/located_points.hpp"

namespace undula {

/// In the device's units, for sources whose wavelets have a peak of about 1. The terms of one may lie on several ranks.
struct SurveyTerms {
  /// One component at a point, and its derivatives along the reference axes.
  struct Term {
    Index station = 0;  ///< a source or a channel
    Index cell = 0;
    int component = 0;
    std::array<double, 4> barycentric{};
    double weight = 0;
    std::array<double, 3> gradient_weights{};
  };

  std::size_t sources = 0;
  std::size_t channels = 0;
  std::vector<Term> source_terms{};
  std::vector<Term> channel_terms{};  ///< by ascending station
};

template <int Dim>
SurveyTerms survey_terms(const CaseDescription& description, const LocatedPoints<Dim>& survey, const Mesh<Dim>& mesh,
                         const ElementDefinition& element);

PointOperators point_operators(const SurveyTerms& stations, const System& system);

}  // namespace undula
