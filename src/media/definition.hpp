// What the header of a medium is made of. A medium is a type that defines the wave equation
//
//   inertia u'' = div flux(moduli, grad u)
//
// by five members: `name`, `family`, `keys`, `coefficients` and `flux`. docs/how-to/add-a-medium.md explains them.
#pragma once

#include <array>

#include "base/unrolled.hpp"

namespace undula {

/// What the unknown is. The family owns the sources, receivers, boundary conditions and coupling of its media.
enum class Family {
  pressure,      ///< of a fluid
  displacement,  ///< of a solid
  biot           ///< the displacement of a porous frame, and then the flow through it
};

constexpr int components_of(Family family, int dimension) {
  return family == Family::pressure ? 1 : family == Family::displacement ? dimension : 2 * dimension;
}

/// A key of a [[layer]] or a [[material]]. Its value is a number in SI units, or a grid of them.
struct Key {
  const char* name = "";
  const char* unit = "";
  double example = 1;          ///< the examples of a medium's keys must make a valid material
  bool is_optional = false;    ///< whether the example is also the default
  bool zero_in_water = false;  ///< whether 0 counts as leaving the key out, and the top of a grid may hold zeros
  bool is_signed = false;      ///< otherwise it must be positive
  bool only_in_3d = false;
  int row = -1;  ///< with `column`, its place in Voigt's matrix, if the key of that name is such a matrix
  int column = -1;
};

inline constexpr Key density_key{.name = "rho", .unit = "kg/m3", .example = 1000, .is_optional = true};

/// Where a material varies within a cell, each of these is averaged on its own.
template <typename T, int Moduli>
struct Coefficients {
  T inertia;
  std::array<T, Moduli> moduli;
};

template <typename Definition>
inline constexpr int moduli_of =
    std::tuple_size_v<decltype(Definition::coefficients(std::array<double, Definition::keys.size()>{}).moduli)>;

/// A medium may name another as its `Law`, whose moduli and flux it has. It then runs on that one's kernels.
template <typename Definition>
struct LawOf {
  using Type = Definition;
};
template <typename Definition>
requires requires { typename Definition::Law; }
struct LawOf<Definition> {
  using Type = typename Definition::Law;
};

}  // namespace undula
