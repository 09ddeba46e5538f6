#include "planning/guided_waves.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "mesh/boundaries.hpp"
#include "planning/error_budget.hpp"

namespace undula {
namespace {

/// A layer under one place.
struct Bed {
  std::size_t layer;
  double thickness;
  double vp;
  double vs;
  double rho;

  [[nodiscard]] double shear_modulus() const { return rho * vs * vs; }
  /// E / (1 - nu^2).
  [[nodiscard]] double plate_modulus() const { return 4 * shear_modulus() * (1 - vs * vs / (vp * vp)); }
};

/// Neighbouring beds of one phase.
struct Slab {
  std::span<const Bed> beds;
  double thickness = 0;
  double mass = 0;  ///< kg/m^2

  [[nodiscard]] bool is_solid() const { return beds.front().vs > 0; }
};

std::vector<Slab> slabs_of(std::span<const Bed> beds) {
  std::vector<Slab> slabs;
  for (std::size_t i = 0, first = 0; i < beds.size(); ++i) {
    if (slabs.empty() || slabs.back().is_solid() != (beds[i].vs > 0)) {
      slabs.emplace_back();
      first = i;
    }
    slabs.back().beds = beds.subspan(first, i + 1 - first);
    slabs.back().thickness += beds[i].thickness;
    slabs.back().mass += beds[i].thickness * beds[i].rho;
  }
  return slabs;
}

/// About the neutral plane.
double bending_stiffness(const Slab& plate) {
  std::array<double, 3> moments{};
  for (double top = 0; const Bed& bed : plate.beds) {
    for (int n = 1; n <= 3; ++n)
      moments[n - 1] += bed.plate_modulus() * (std::pow(top + bed.thickness, n) - std::pow(top, n)) / n;
    top += bed.thickness;
  }
  return moments[2] - moments[1] * moments[1] / moments[0];
}

/// The wavenumber at which the increasing `balance` passes one.
double wavenumber_of(const std::function<double(double)>& balance, double thickness) {
  return largest_within(balance, 1, 1e3 / thickness);
}

/// D k^4 = omega^2 (mass + the sum of rho_f / k over the fluids beside it). A floor under a fluid adds to its load.
double flexural_wavenumber(std::span<const Slab> slabs, std::size_t own, double omega) {
  const double stiffness = bending_stiffness(slabs[own]);
  const auto balance = [&](double k) {
    double mass = slabs[own].mass;
    for (const std::size_t other : {own - 1, own + 1}) {
      if (other >= slabs.size()) continue;
      const bool is_enclosed = other > 0 && other + 1 < slabs.size();
      const Slab& fluid = slabs[other];
      mass += fluid.mass / fluid.thickness / k / (is_enclosed ? std::tanh(k * fluid.thickness) : 1);
    }
    return stiffness * std::pow(k, 4) / (omega * omega * mass);
  };
  return wavenumber_of(balance, slabs[own].thickness);
}

/// k^2 = omega^2 (1 / vp^2 + rho_f / thickness times the walls' compliance), which is 2 / (plate modulus k) for each.
double krauklis_wavenumber(std::span<const Slab> slabs, std::size_t own, double omega) {
  const Slab& fluid = slabs[own];
  const double walls = 2 / slabs[own - 1].beds.back().plate_modulus() + 2 / slabs[own + 1].beds.front().plate_modulus();
  const auto balance = [&](double k) {
    const double yielding = fluid.mass / std::pow(fluid.thickness, 2) * walls / k;
    return k * k / (omega * omega * (std::pow(fluid.beds.front().vp, -2) + yielding));
  };
  return wavenumber_of(balance, fluid.thickness);
}

/// Zero if the slab guides no such wave. Its outer sides must be free to bend it, or solid to squeeze it.
double guided_wavenumber(std::span<const Slab> slabs, std::size_t own, const Boundaries& boundary, double omega) {
  const auto is_free = [&](const char* side) { return condition_of_side(boundary, side) == BoundaryCondition::free; };
  const bool is_first = own == 0;
  const bool is_last = own + 1 == slabs.size();
  if (!slabs[own].is_solid()) return is_first || is_last ? 0 : krauklis_wavenumber(slabs, own, omega);
  return (is_first && !is_free("top")) || (is_last && !is_free("bottom")) ? 0 : flexural_wavenumber(slabs, own, omega);
}

template <int Dim>
std::vector<double> shares_of(const Model& model, double omega) {
  const auto& domain = std::get<Domain>(model.geometry);
  const Layers<Dim> layers(domain);
  std::vector<std::vector<double>> found(domain.layers.size());
  for (const Point<Dim - 1>& place : layers.spread_places()) {
    const std::vector<double> heights = layers.heights_at(place);
    std::vector<Bed> beds;
    for (std::size_t layer = 0; layer < found.size(); ++layer) {
      if (heights[layer] == heights[layer + 1]) continue;
      Point<Dim> point;
      point << place, (heights[layer] + heights[layer + 1]) / 2;
      const Material& own = domain.layers[layer].material;
      beds.push_back(
          {layer, heights[layer] - heights[layer + 1], own.vp().at(point), own.vs().at(point), own.rho().at(point)});
    }
    const std::vector<Slab> slabs = slabs_of(beds);
    for (std::size_t own = 0; own < slabs.size(); ++own) {
      const double wavenumber = guided_wavenumber(slabs, own, model.boundary, omega);
      // These are laws for slabs thinner than the wave. In a thick one it becomes that of a single interface.
      const bool is_thin = wavenumber > 0 && wavenumber * slabs[own].thickness < std::numbers::pi;
      for (const Bed& bed : slabs[own].beds)
        found[bed.layer].push_back(is_thin ? std::min(omega / wavenumber / (bed.vs > 0 ? bed.vs : bed.vp), 1.0) : 1);
    }
  }
  std::vector<double> shares;
  for (std::vector<double>& all : found) {
    std::ranges::sort(all);
    shares.push_back(all.empty() ? 1 : all[all.size() / 2]);
  }
  return shares;
}

}  // namespace

std::vector<double> guided_wave_shares(const Model& model, double omega) {
  return model.dimension == 2 ? shares_of<2>(model, omega) : shares_of<3>(model, omega);
}

}  // namespace undula
