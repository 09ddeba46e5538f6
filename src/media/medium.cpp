#include "media/medium.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

#include "built_in_media.hpp"

namespace undula {
namespace {

bool agree(double a, double b, double scale) { return std::abs(a - b) <= 1e-12 * std::abs(scale); }

/// The keys' examples, moved a little, so that no two are equal by chance. A smooth formula that holds there holds
/// everywhere.
KeyValues generic_values(const Medium& medium) {
  KeyValues values{};
  for (std::size_t key = 0; key < medium.keys.size(); ++key)
    values[key] = medium.keys[key].example * (1 + 0.01 * std::sin(key + 1.0));
  return values;
}

/// Whether Christoffel's matrix is  a I + b n n^T  for each modulus, with the same a and b for all directions n.
bool has_no_preferred_direction(const Medium& medium, int dimension) {
  const int components = std::min(components_of(medium.family, dimension), dimension);
  const double length = dimension == 2 ? std::sqrt(13.0) : 7;
  const std::array slanting{2 / length, 3 / length, 6 / length};
  for (int modulus = 1; modulus <= medium.moduli; ++modulus) {
    CoefficientValues unit{};
    unit[modulus] = 1;
    const double along = plane_wave_flux(medium, dimension, unit, {1, 0, 0}, 0)[0];
    const double across = components > 1 ? plane_wave_flux(medium, dimension, unit, {1, 0, 0}, 1)[1] : along;
    for (int i = 0; i < components; ++i) {
      const std::array<double, 6> column = plane_wave_flux(medium, dimension, unit, slanting, i);
      for (int j = 0; j < components; ++j) {
        if (!agree(column[j], (i == j ? across : 0) + (along - across) * slanting[i] * slanting[j], 1)) return false;
      }
    }
  }
  return true;
}

bool changes_a_modulus(const Medium& medium, std::size_t key) {
  const CoefficientValues before = medium.coefficients_of(generic_values(medium));
  return std::ranges::any_of(std::array{1.01, std::nan("")}, [&](double factor) {
    KeyValues values = generic_values(medium);
    values[key] *= factor;
    return !std::equal(before.begin() + 1, before.end(), medium.coefficients_of(values).begin() + 1);
  });
}

void append_completed(Medium medium, std::deque<Medium>& list) {
  if (std::ranges::any_of(list, [&](const Medium& other) { return std::string_view(other.name) == medium.name; }))
    throw std::logic_error(std::string("two media are called ") + medium.name);
  medium.number = static_cast<int>(list.size());
  medium.is_isotropic = has_no_preferred_direction(medium, 2) && has_no_preferred_direction(medium, 3);
  const KeyValues values = generic_values(medium);
  const auto [vp, vs, rho] = vertical_speeds(medium, values);
  for (std::size_t key = 0; key < medium.keys.size(); ++key) {
    medium.changes_moduli.push_back(changes_a_modulus(medium, key));
    if (medium.is_isotropic && agree(values[key], vp, vp)) medium.vp_key = key;
    if (medium.is_isotropic && agree(values[key], vs, vs)) medium.vs_key = key;
    if (agree(values[key], rho, rho)) medium.rho_key = key;
  }
  list.push_back(std::move(medium));
}

std::deque<Medium>& all_media() {
  static std::deque<Medium> list = [] {
    std::deque<Medium> built_in;
    for_each_built_in_medium([&](auto definition) { append_completed(medium_of<decltype(definition)>(), built_in); });
    return built_in;
  }();
  return list;
}

}  // namespace

std::array<double, 6> plane_wave_flux(const Medium& medium, int dimension, const CoefficientValues& coefficients,
                                      const std::array<double, 3>& direction, int component) {
  Gradient gradient{};
  gradient[component] = direction;
  const Gradient flux = medium.flux(dimension, coefficients, gradient);
  std::array<double, 6> along{};
  for (int c = 0; c < components_of(medium.family, dimension); ++c) {
    for (int axis = 0; axis < dimension; ++axis) along[c] += flux[c][axis] * direction[axis];
  }
  return along;
}

Speeds vertical_speeds(const Medium& medium, const KeyValues& values) {
  const CoefficientValues coefficients = medium.coefficients_of(values);
  const double inertia = coefficients[0];
  const auto modulus = [&](int component) {
    return plane_wave_flux(medium, 3, coefficients, {0, 0, 1}, component)[component];
  };
  if (medium.family == Family::pressure) return {.vp = std::sqrt(modulus(0) / inertia), .rho = 1 / modulus(0)};
  return {.vp = std::sqrt(modulus(2) / inertia), .vs = std::sqrt(modulus(0) / inertia), .rho = inertia};
}

const std::deque<Medium>& media() { return all_media(); }

const Medium& medium_named(std::string_view name) {
  const auto found = std::ranges::find_if(media(), [&](const Medium& medium) { return medium.name == name; });
  if (found == media().end()) throw std::logic_error("there is no medium " + std::string(name));
  return *found;
}

void add_medium(Medium medium) { append_completed(std::move(medium), all_media()); }

}  // namespace undula
