#pragma once

#include <vector>

#include "survey/survey.hpp"

namespace undula {

/// The sources of a run.
struct Excitation {
  std::vector<Source> sources;
  int dimension = 0;
  double tolerance = 0;  ///< of the run; see wavelets_of
  double end = 0;        ///< s, of its record
};

}  // namespace undula
