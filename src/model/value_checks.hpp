// Whether a grid's numbers can be what they are said to be, and if not, why.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/messages.hpp"
#include "model/property.hpp"

namespace undula {

struct GridUnit {
  std::string name;
  double factor;  ///< to SI
};

/// A material's property, and what nature allows of it, in SI.
struct GridQuantity {
  std::string noun;
  std::vector<GridUnit> units;  ///< the first is SI
  double least;
  double most;
  double least_maximum;  ///< a grid that is all below this is taken for one in a larger unit, unless it states its own
  double most_minimum;   ///< and one all above this, reaching twice as high, for one in a smaller unit
  bool zero_in_water = false;
};

/// Any key that it does not know is taken for a speed.
const GridQuantity& quantity_of(std::string_view key);

struct ValueRange {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  bool has_nan = false;

  /// Leaves out the zeros of a quantity that is zero in water.
  ValueRange(std::span<const float> values, const GridQuantity& quantity);

  [[nodiscard]] bool suits(const GridQuantity& quantity, const GridUnit& unit, bool stated) const;
};

/// Refuses what is not finite, and unless the quantity has a sign also zeros and negative values, with their number and
/// their place.
void check_positive(const PropertyGrid& grid, const GridQuantity& quantity, const Place& place);

/// Refuses an implausible range, and names the unit that would suit. `stated` is whether the case gives the unit.
void check_range(const ValueRange& range, const GridQuantity& quantity, const GridUnit& unit, bool stated,
                 const Place& place);

}  // namespace undula
