// Measuring how finely a mesh resolves a case.
#pragma once

#include <functional>
#include <vector>

#include "fem/plan/error_model.hpp"
#include "mesh/located_points.hpp"

namespace undula {

/// `in_fluid` is asked about receivers, which are counted through all groups.
GradientEnds find_gradient_ends(const CaseDescription& description, const std::function<bool(std::size_t)>& in_fluid);

template <int Dim>
Resolution measure_resolution(const CaseDescription& description, const Mesh<Dim>& mesh,
                              const LocatedPoints<Dim>& survey);

}  // namespace undula
