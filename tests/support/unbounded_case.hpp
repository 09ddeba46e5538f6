// Random cases with solids that end before a boundary can reflect, so that their exact traces need no PML.
#pragma once

#include "tests/support/random_solids.hpp"

namespace undula::test {

/// The case's TOML. Lengths are in the slowest wavelength at the peak frequency, and the ground is at z = 0.
inline std::string random_unbounded_case(int dimension, Ground ground, unsigned seed) {
  std::mt19937 random(seed);
  const auto between = [&](double low, double high) { return low + (high - low) * random() / random.max(); };
  const bool water = ground == Ground::sea_bed;
  const double vs = between(1000, 2200);
  const double vp = vs * between(1.5, dimension == 2 ? 2.2 : 1.6);
  const double slowest = water ? std::min(vs, 1500.0) : vs;
  const double wavelength = std::pow(10, between(-2, 3));
  const double frequency = slowest / wavelength;
  const auto point = [&](double x, double y, double z) {
    return dimension == 2 ? fmt::format("[{}, {}]", x * wavelength, z * wavelength)
                          : fmt::format("[{}, {}, {}]", x * wavelength, y * wavelength, z * wavelength);
  };

  // The wavelet starts 1.1 periods before its peak, and the traces end half a period after the slowest peak.
  const double offset = between(0.4, dimension == 2 ? 2.5 : 0.8);
  const double periods = 1.3 * offset + 0.5;
  const double reach = vp / slowest * (periods + 1.1) / 2;
  const double side = std::sqrt(reach * reach - offset * offset / 4) + 0.3;
  std::string text = fmt::format("domain = {{ min = {}, max = {} }}\nboundary.default = 'free'\n",
                                 point(offset / 2 - reach, -side, -side),
                                 point(0.6 * offset + reach, side, ground == Ground::free_surface ? 0 : side));
  text += fmt::format("[[layer]]\n{}vp = {}\nvs = {}\nrho = {}\n", water ? "vp = 1500\n[[layer]]\ntop = 0\n" : "", vp,
                      vs, between(1400, 3000));

  const auto depth = [&] { return random() % 2 == 0 ? 0 : between(0.02, 0.3); };
  const unsigned type = random() % (water ? 3 : 2);
  text += fmt::format("[[source]]\nposition = {}\nfrequency = {}\n", point(0, 0.03, type == 2 ? depth() : -depth()),
                      frequency);
  std::array<double, 6> m{};
  for (double& entry : m) entry = between(-1e6, 1e6);
  if (type == 0) text += fmt::format("type = 'force'\nforce = {}\n", point(m[0], m[1], m[2]));
  if (type == 1) {
    text += fmt::format("type = 'moment'\nmoment = [{}, {}{}]\n", point(m[0], m[3], m[2]),
                        dimension == 3 ? point(m[3], m[4], m[5]) + ", " : "", point(m[2], m[5], m[1]));
  }

  const auto add_group = [&](const char* name, double z, const char* quantity) {
    text += fmt::format("[[receivers]]\nname = '{}'\nfrom = {}\nto = {}\ncount = 4\nrecord = ['{}']\n", name,
                        point(offset, 0, z), point(1.2 * offset, 0.1, z), quantity);
  };
  const char* const quantity = std::array{"displacement", "displacement", "velocity", "pressure"}[random() % 4];
  add_group("rock", -depth(), quantity);
  if (water) add_group("water", depth(), "pressure");
  return text + fmt::format("[time]\nend = {}\nsample_interval = {}\n", (1.5 + periods) / frequency, 0.04 / frequency);
}

}  // namespace undula::test
