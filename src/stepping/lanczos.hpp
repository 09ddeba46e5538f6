// How fast a discrete operator's fastest mode oscillates, which limits the time step.
#pragma once

#include <functional>

#include "planning/time_choice.hpp"
#include "stepping/wave_fields.hpp"

namespace undula {

/// What Lanczos's method needs beside the fields.
struct SpectrumSearch {
  /// Gives field 0 some of every fast mode, and field 2 the weights with which the operator is symmetric.
  std::function<void(WaveFields&)> prepare;
  double time_unit = 1;  ///< s
  double guess = 0;      ///< of the highest angular frequency if fluids and solids touch, and otherwise zero
};

enum class Effort { quick, thorough };

/// Lanczos's method on the very operator that is stepped. It leaves the fields at zero.
HighestOmega find_highest_omega(WaveFields& fields, const SpectrumSearch& search, Effort effort);

/// With the effort that pays for this case.
HighestOmega find_highest_omega(WaveFields& fields, const SpectrumSearch& search, const CaseDescription& description);

}  // namespace undula
