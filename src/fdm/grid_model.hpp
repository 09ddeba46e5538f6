#pragma once

#include <array>
#include <vector>

#include "fdm/grid.hpp"
#include "stepping/relaxation.hpp"

namespace undula {

/// The material on a grid, in the fields' units. Both kinds of array have the grid's layout.
struct GridModel {
  std::vector<double> modulus;  ///< rho vp^2 at the points; zero above the topography
  /// For each axis, rho between a point and the next, ghosts included. Empty if the density is 1 everywhere.
  std::array<std::vector<float>, 3> density;
  /// Of attenuation: the rates of the mechanisms, and for each in turn its weights at all dofs.
  std::vector<double> rates{};
  std::vector<double> weights{};

  [[nodiscard]] bool has_density() const { return !density[0].empty(); }
};

/// Whether there is only one layer, whose material does not vary.
bool is_uniform(const Domain& domain);

/// Whether the density differs between the layers, or within one.
bool density_varies(const Domain& domain);

/// With Sampling::point each point takes the material at its place, as in Mulder (1996). With Sampling::antialiased the
/// compliance 1 / (rho vp^2) is filtered to the wavenumbers that the grid can hold, and the density is averaged.
/// `tames_ripples` filters a very strong jump less, in place of clipping its ripples, which keeps the second order.
GridModel sample_layers(const Domain& domain, const Grid& grid, Sampling sampling, Units units,
                        bool tames_ripples = false);

/// Makes the moduli those at infinite frequency. An interface averages the exponents, weighted by the compliances.
void add_relaxation(const Domain& domain, const Grid& grid, const Relaxation& relaxation, Units units,
                    GridModel& model);

}  // namespace undula
