// Measuring how finely a mesh resolves a case.
#pragma once

#include <functional>
#include <vector>

#include "fem/element_model.hpp"
#include "fem/survey.hpp"

namespace undula {

template <int Dim>
Resolution measure_resolution(const CaseDescription& description, const Mesh<Dim>& mesh, const Survey<Dim>& survey);

/// Resolution::wall_gap, from the gaps of all sources and receivers. A group counts with its receiver furthest from the
/// wall, which sets the scale of its errors. A gap of zero means silence, and does not count.
double smallest_wall_gap(const CaseDescription& description, const std::vector<double>& source_gaps,
                         const std::vector<double>& receiver_gaps);

}  // namespace undula
