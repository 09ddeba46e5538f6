// How a survey is to be simulated, and what is to be kept of it. Planning chooses whatever is left open.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/messages.hpp"

namespace undula {

enum class Precision { single, double_ };

enum class MethodName { fem, fdm, trefftz, nonconforming };

/// How finite differences see the layers: at the grid points, or filtered to what the grid can hold.
enum class Sampling { point, antialiased };

struct OutputOptions {
  std::vector<double> snapshot_times;  ///< strictly ascending, from 0 up to the end
  std::optional<bool> mesh;            ///< whether the result holds the mesh; by default, if it is not large
  Place place;
  std::optional<Given<bool>> segy{};            ///< whether gathers are written as SEG-Y too
  std::optional<double> checkpoint_interval{};  ///< s of wall-clock time
};

struct Options {
  static constexpr double default_tolerance = 1e-2;

  Given<MethodName> method{MethodName::fem, {}};
  std::optional<Given<double>> tolerance;
  std::optional<Given<int>> degree;           ///< never together with `element`
  std::optional<Given<std::string>> element;  ///< the element stage checks both
  std::optional<Given<bool>> skip_quiet;      ///< elements only: leave out the cells that cannot matter
  std::optional<Given<int>> space_order;      ///< differences only: 2, 4, ... 16
  std::optional<Given<Sampling>> sampling;    ///< differences only; default antialiased
  std::optional<Given<int>> time_order;
  std::optional<Given<double>> size;
  std::optional<Given<Precision>> precision;
  std::optional<Given<double>> dt;
  std::optional<Given<double>> absorbing_thickness;
  std::optional<Given<double>> flux_alpha;  ///< Trefftz-DG only: the penalty on jumps of the velocity, in impedances
  std::optional<Given<double>> flux_beta;   ///< and that on jumps of the traction, in their inverses
  bool wakes_all = false;                   ///< no key: makes the first steps as slow as the later ones, to time them
  OutputOptions output{};

  [[nodiscard]] double tolerance_or_default() const { return tolerance ? tolerance->value : default_tolerance; }
  [[nodiscard]] bool skips_quiet() const { return !skip_quiet || skip_quiet->value; }
};

}  // namespace undula
