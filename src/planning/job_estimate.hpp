#pragma once

#include <string>

namespace undula {

/// The size of a case's first run, found without a mesh or a grid. Doubles, because it may be absurdly large.
struct JobEstimate {
  std::string parts;  ///< for people: "3.2e+05 cells of tet3n32"
  double unknowns = 0;
  double steps = 0;
  double bytes = 0;
  double setup_seconds = 0;  ///< on one core of a recent CPU, and likewise the steps of one shot
  double stepping_seconds = 0;

  [[nodiscard]] double seconds_for(double shots) const { return setup_seconds + shots * stepping_seconds; }
};

}  // namespace undula
