// Random cases with solids, whose exact traces are known.
#pragma once

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <random>
#include <string>

namespace undula::test {

/// A full space; a half-space under a free surface, with points on or near it; and one under water.
enum class Ground { full_space, free_surface, sea_bed };

/// The case's TOML. All boundaries but a free surface absorb. In 3D there is only the full space.
inline std::string random_solid_case(int dimension, Ground ground, unsigned seed) {
  std::mt19937 random(seed);
  const auto share = [&] { return 1.0 * random() / random.max(); };
  const auto between = [&](double low, double high) { return low * std::pow(high / low, share()); };
  const auto signed_share = [&] { return 2 * share() - 1; };
  const double vs = between(200, 3500);
  const double vp = vs * (random() % 2 == 0 ? between(1.5, 2.1) : between(2.1, 5));
  const bool water = ground == Ground::sea_bed;
  const double slowest = water ? std::min(vs, 1500.0) : vs;
  const double wavelength = between(0.01, 1000);
  const double frequency = slowest / wavelength;

  // In the slowest wavelength at the peak frequency. The ground is at z = 0.
  const auto point = [&](double x, double y, double z) {
    return dimension == 2 ? fmt::format("[{}, {}]", x * wavelength, z * wavelength)
                          : fmt::format("[{}, {}, {}]", x * wavelength, y * wavelength, z * wavelength);
  };
  const double offset = dimension == 2 ? between(0.3, 12) : between(0.6, 2);
  const double margin = dimension == 2 ? between(1, 2) : 0.5;
  const auto depth = [&] { return random() % 2 == 0 ? 0 : between(0.02, 0.45); };
  std::string text = fmt::format("[domain]\nmin = {}\nmax = {}\n", point(-margin, -margin, -margin),
                                 point(1.2 * offset + margin, margin, ground == Ground::free_surface ? 0 : margin));
  text += fmt::format("[[layer]]\n{}vp = {}\nvs = {}\nrho = {}\n", water ? "vp = 1500\n[[layer]]\ntop = 0\n" : "", vp,
                      vs, between(1400, 3000));
  text += fmt::format("[boundary]\ndefault = 'absorbing'\n{}", ground == Ground::free_surface ? "top = 'free'\n" : "");

  const unsigned type = random() % (water ? 3 : 2);
  text += fmt::format("[[source]]\nposition = {}\nfrequency = {}\n", point(0, 0.03, type == 2 ? depth() : -depth()),
                      frequency);
  std::array<double, 6> m{};
  for (double& entry : m) entry = 1e6 * signed_share();
  if (type == 0) text += fmt::format("type = 'force'\nforce = {}\n", point(m[0], m[1], m[2]));
  if (type == 1) {
    text += fmt::format("type = 'moment'\nmoment = [{}, {}{}]\n", point(m[0], m[3], m[2]),
                        dimension == 3 ? point(m[3], m[4], m[5]) + ", " : "", point(m[2], m[5], m[1]));
  }

  const auto add_group = [&](const char* name, double z, const char* quantity) {
    text += fmt::format("[[receivers]]\nname = '{}'\nfrom = {}\nto = {}\ncount = 5\nrecord = ['{}']\n", name,
                        point(offset, 0, z), point(1.2 * offset, 0.3, z), quantity);
  };
  const char* const quantity = std::array{"displacement", "displacement", "velocity", "pressure"}[random() % 4];
  add_group("rock", -depth(), quantity);
  if (water) add_group("water", depth(), "pressure");
  return text +
         fmt::format("[time]\nend = {}\nsample_interval = {}\n", (1.5 * offset + 3.2) / frequency, 0.04 / frequency);
}

}  // namespace undula::test
