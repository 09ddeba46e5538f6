// A medium as the host sees it, whatever its type, and the list of all media.
#pragma once

#include <algorithm>
#include <deque>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "media/definition.hpp"

namespace undula {

inline constexpr int most_keys = 32;
inline constexpr int most_moduli = 21;

/// One for each of a medium's keys.
using KeyValues = std::array<double, most_keys>;

/// The inertia, and then the moduli.
using CoefficientValues = std::array<double, 1 + most_moduli>;

/// A row for each component, and in it an entry for each axis. Entries beyond the dimension are not used.
using Gradient = std::array<std::array<double, 3>, 6>;

/// What waves of an isotropic material show of it, as if it had no pores. In a fluid vs is zero.
struct Speeds {
  double vp = 0;
  double vs = 0;
  double rho = 0;
};

struct Medium {
  const char* name = "";
  Family family = Family::pressure;
  std::span<const Key> keys;
  int moduli = 0;
  void (*coefficients)(const KeyValues& values, CoefficientValues& result) = nullptr;
  Gradient (*flux)(int dimension, const CoefficientValues& coefficients, const Gradient& gradient) = nullptr;

  // The rest follows from those two functions.
  int number = 0;  ///< its place in media()
  bool is_isotropic = false;
  std::vector<bool> changes_moduli{};  ///< for each key
  /// The keys that are nothing but vp, vs and rho, if it has such.
  std::optional<std::size_t> vp_key{}, vs_key{}, rho_key{};

  [[nodiscard]] CoefficientValues coefficients_of(const KeyValues& values) const {
    CoefficientValues result{};
    coefficients(values, result);
    return result;
  }
};

/// The flux along a unit vector, for the plane wave that travels along it and has only that component. For all
/// components, these are the columns of Christoffel's matrix.
std::array<double, 6> plane_wave_flux(const Medium& medium, int dimension, const CoefficientValues& coefficients,
                                      const std::array<double, 3>& direction, int component);

/// Of a wave that travels upwards, and so of any wave if the medium is isotropic.
Speeds vertical_speeds(const Medium& medium, const KeyValues& values);

/// Those of src/media first. They never move.
const std::deque<Medium>& media();

/// There must be one of that name.
const Medium& medium_named(std::string_view name);

/// Before `main`. Completes the medium, and appends it to media().
void add_medium(Medium medium);

template <typename Definition, int Dim>
Gradient flux_of(const CoefficientValues& coefficients, Gradient gradient) {
  constexpr int components = components_of(Definition::family, Dim);
  double g[components][Dim];
  for (int c = 0; c < components; ++c) std::copy_n(gradient[c].begin(), Dim, g[c]);
  Definition::flux(&coefficients[1], g);
  for (int c = 0; c < components; ++c) std::copy_n(g[c], Dim, gradient[c].begin());
  return gradient;
}

template <typename Definition>
Medium medium_of() {
  static_assert(Definition::keys.size() <= most_keys && moduli_of<Definition> <= most_moduli);
  const auto coefficients = [](const KeyValues& values, CoefficientValues& result) {
    std::array<double, Definition::keys.size()> own{};
    std::copy_n(values.begin(), own.size(), own.begin());
    const auto [inertia, moduli] = Definition::coefficients(own);
    result[0] = inertia;
    std::ranges::copy(moduli, &result[1]);
  };
  const auto flux = [](int dimension, const CoefficientValues& values, const Gradient& gradient) {
    return dimension == 2 ? flux_of<Definition, 2>(values, gradient) : flux_of<Definition, 3>(values, gradient);
  };
  return {Definition::name, Definition::family, Definition::keys, moduli_of<Definition>, coefficients, flux};
}

}  // namespace undula
