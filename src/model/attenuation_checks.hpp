// Whether a model's quality factors are complete, and lose energy.
#pragma once

#include "model/model.hpp"

namespace undula {

/// The lowest Q for which the relaxation mechanisms and their time stepping hold.
inline constexpr double least_quality = 5;

/// Throws InputError. The values of the materials must be valid.
void check_attenuation(const Model& model);

}  // namespace undula
