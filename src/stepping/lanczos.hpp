// How fast a discrete operator's fastest mode oscillates, which limits the time step.
#pragma once

#include <functional>
#include <vector>

#include "stepping/time_choice.hpp"
#include "stepping/wave_fields.hpp"

namespace undula {

/// What Lanczos's method needs beside the fields. Each vector is made when it is needed, to save memory.
struct SpectrumSearch {
  std::function<std::vector<double>()> start;  ///< a field with some of every fast mode in it
  std::function<std::vector<double>()> mass;   ///< the weights with which the operator is symmetric
  double time_unit = 1;                        ///< s
};

enum class Effort { quick, thorough };

/// Lanczos's method on the very operator that is stepped. It leaves the fields at zero.
HighestOmega find_highest_omega(WaveFields& fields, const SpectrumSearch& search, Effort effort);

/// With the effort that pays for this case.
HighestOmega find_highest_omega(WaveFields& fields, const SpectrumSearch& search, const CaseDescription& description);

}  // namespace undula
