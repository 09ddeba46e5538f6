// Measuring how finely a mesh resolves a case.
#pragma once

#include <functional>
#include <vector>

#include "fem/element_model.hpp"
#include "fem/survey.hpp"

namespace undula {

template <int Dim>
Resolution measure_resolution(const CaseDescription& description, const Mesh<Dim>& mesh, const Survey<Dim>& survey);

}  // namespace undula
