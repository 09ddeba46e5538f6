// What every number and every name of the input must meet. Each throws InputError with the place, the key and the
// value.
#pragma once

#include <span>
#include <string_view>

#include "base/messages.hpp"

namespace undula {

/// Far beyond any real quantity, yet products of several such numbers stay finite.
constexpr double largest_magnitude = 1e30;

void require_finite(const Place& place, std::string_view key, double value);
void require_positive(const Place& place, std::string_view key, double value);

/// Not empty, and without control characters.
void require_text(const Place& place, std::string_view key, std::string_view text);

/// "[z]", "[x, z]" or "[x, y, z]".
std::string_view point_example(int dimension);

/// One finite number an axis.
void require_point(const Place& place, std::string_view key, std::span<const double> point, int dimension);

}  // namespace undula
