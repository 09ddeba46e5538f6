// How fast a discrete operator's fastest mode oscillates, which limits the time step.
#pragma once

#include <functional>

#include "stepping/wave_fields.hpp"

namespace undula {

/// What is known of the angular frequency of an operator's fastest mode.
struct HighestOmega {
  double estimate = 0;  ///< steps that are unstable with this are refused
  double bound = 0;     ///< steps that we choose are stable with this
};

/// What Lanczos's method needs beside the fields.
struct SpectrumSearch {
  /// Gives field 0 some of every fast mode, and field 2 the weights with which the operator is symmetric.
  std::function<void(WaveFields&)> prepare;
  double time_unit = 1;  ///< s
  double guess = 0;      ///< of the highest angular frequency if fluids and solids touch, and otherwise zero
  std::optional<int> finest_level{};  ///< see Update; without it the operator has its substeps
};

enum class Effort { rough, quick, thorough };

/// Lanczos's method on the very operator that is stepped. It leaves the fields at zero.
HighestOmega find_highest_omega(WaveFields& fields, const SpectrumSearch& search, Effort effort);

/// A rough estimate that leaves out the coupling of fluids and solids. The fields must be cleared afterwards.
double find_uncoupled_omega(WaveFields& fields, const SpectrumSearch& search);

}  // namespace undula
