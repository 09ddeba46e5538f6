// How far apart two runs of one shot are, in the norm of the tolerance.
#pragma once

#include <algorithm>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "driver/shot.hpp"

namespace undula {

/// Of one quantity of one receiver group, relative to its peak in the finer run.
struct GroupDifference {
  std::string name;      ///< for people: "line" in quotes, with the quantity if the group records several
  double whole = 0;      ///< the largest difference
  double low = 0;        ///< the same below the traces' root-mean-square frequency
  double loudness = 0;   ///< the peak, as a share of the wave that the strongest source sends across the model
  std::size_t receiver;  ///< in the group: where `whole` is reached
  Position position;
  double time = 0;  ///< s
};

/// All traces of a result, one after the other.
std::vector<double> all_traces(const Result& result);

class TraceComparison {
 public:
  /// `resolved` has the points where they are used.
  TraceComparison(const CaseDescription& resolved, Shot shot);

  /// m: points nearer than this are at the same place.
  [[nodiscard]] double rounding() const { return rounding_; }

  /// For each group, the receivers that the tolerance covers: all but those at a source or within `min_offset` of it.
  [[nodiscard]] const std::map<std::string, std::vector<std::size_t>>& covered() const { return covered_; }
  [[nodiscard]] bool covers_any() const;

  /// `coarser` is as all_traces gives it. Quantities that are silent in both runs are left out, with a note.
  [[nodiscard]] std::vector<GroupDifference> differences(std::span<const double> coarser, const Result& finer,
                                                         const Observer& observer = {}) const;

 private:
  double rounding_;
  std::map<std::string, std::vector<std::size_t>> covered_;
  std::map<std::string, double> wave_levels_;  ///< by unit: of the wave that `loudness` refers to
};

}  // namespace undula
