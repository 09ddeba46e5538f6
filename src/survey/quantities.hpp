// What receivers record.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>
#include <vector>

#include "survey/survey.hpp"

namespace undula {

struct QuantityTraits {
  const char* name;  ///< in case files and results
  const char* unit;
  bool is_vector;
  const char* symbol;  ///< in the names of SEG-Y files
};

/// In the order of Quantity.
inline constexpr std::array<QuantityTraits, 8> quantity_traits{{{"pressure", "Pa", false, ""},
                                                                {"displacement", "m", true, "u"},
                                                                {"velocity", "m/s", true, "v"},
                                                                {"pore_pressure", "Pa", false, "pore"},
                                                                {"fluid_displacement", "m", true, "w"},
                                                                {"fluid_velocity", "m/s", true, "q"},
                                                                {"electric_field", "V/m", true, "e"},
                                                                {"magnetic_field", "A/m", true, "h"}}};

inline const QuantityTraits& traits_of(Quantity quantity) { return quantity_traits[static_cast<int>(quantity)]; }

constexpr bool is_rate(Quantity quantity) {
  return quantity == Quantity::velocity || quantity == Quantity::fluid_velocity;
}
constexpr bool is_electromagnetic(Quantity quantity) { return quantity >= Quantity::electric_field; }
constexpr bool needs_pores(Quantity quantity) {
  return quantity >= Quantity::pore_pressure && !is_electromagnetic(quantity);
}

inline bool records_fields(const Survey& survey) {
  return std::ranges::any_of(survey.receivers, [](const Receivers& group) {
    return !group.record.empty() && is_electromagnetic(group.record.back());
  });
}

inline bool is_electromagnetic(const Survey& survey) {
  return records_fields(survey) || std::ranges::any_of(survey.sources, is_electric, &Source::type);
}

/// A letter for each component of a vector.
inline std::string_view axes_of(Quantity quantity, int dimension, Mode mode) {
  if (dimension != 2) return dimension == 1 ? "z" : "xyz";
  return (mode == Mode::shte) == (quantity == Quantity::magnetic_field) ? "xz" : "y";
}

inline int components_of(Quantity quantity, int dimension, Mode mode) {
  if (!traits_of(quantity).is_vector) return 1;
  return static_cast<int>(axes_of(quantity, dimension, mode).size());
}

inline std::vector<Quantity> recorded_by(const Receivers& group) {
  return group.record.empty() ? std::vector{Quantity::pressure} : group.record;
}

/// One trace.
struct Channel {
  std::size_t receiver = 0;  ///< counted through all groups
  Quantity quantity = Quantity::pressure;
  int component = 0;
};

/// In the order of a method's records: by group, quantity, receiver and component.
inline std::vector<Channel> channels_of(const Survey& survey, int dimension) {
  std::vector<Channel> channels;
  std::size_t first = 0;
  for (const Receivers& group : survey.receivers) {
    for (const Quantity quantity : recorded_by(group)) {
      const int components = components_of(quantity, dimension, survey.mode);
      for (std::size_t i = 0; i < group.positions.size() * components; ++i) {
        channels.push_back({first + i / components, quantity, static_cast<int>(i % components)});
      }
    }
    first += group.positions.size();
  }
  return channels;
}

}  // namespace undula
