// Random cases in a uniform box, whose exact traces are known from images.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "exact/exact_result.hpp"
#include "mesh/boundaries.hpp"

namespace undula::test {

/// What sets the error: each family isolates one term of the error model.
enum class Family { short_path, long_path, near_source, near_boundary };

/// The case's TOML, at a scale between millimetres and tens of kilometres, and far from the origin.
/// The top is free, and so are some other boundaries unless `sides` absorb.
inline std::string random_box_case(int dimension, Family family, unsigned seed,
                                   BoundaryCondition sides = BoundaryCondition::rigid) {
  std::mt19937 random(seed);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, 1.0 * random() / random.max());
  };
  const double wavelength = between(1e-3, 1e4);
  const double frequency = between(300, 6000) / wavelength;
  const double origin = wavelength * between(1, 1e5);
  const auto point = [&](double x, double y, double z) {
    const auto at = [&](double wavelengths) { return origin + wavelength * wavelengths; };
    return dimension == 2 ? fmt::format("[{}, {}]", at(x), at(z)) : fmt::format("[{}, {}, {}]", at(x), at(y), at(z));
  };

  // In wavelengths at the peak frequency. The top is at z = 0.
  const double offset = family == Family::near_source ? between(0.04, 0.4)
                        : family != Family::long_path ? between(0.8, 2)
                        : dimension == 2              ? between(10, 25)
                                                      : between(4, 7);
  const double width = dimension == 2 ? between(2, 4) : between(1.6, 2.2);
  const auto depth = [&] { return family == Family::near_boundary ? between(0.003, 0.1) : width * between(0.4, 0.6); };
  const double source_z = -depth();
  const double receiver_z = family == Family::near_source ? source_z - offset / 3 : -depth();

  std::string text = fmt::format("[domain]\nmin = {}\nmax = {}\n[[layer]]\nvp = {}\nrho = {}\n[boundary]\n",
                                 point(-width / 2, -width / 2, -width), point(1.2 * offset + width / 2, width / 2, 0),
                                 frequency * wavelength, between(1, 3000));
  for (const std::string& side : side_names(dimension)) {
    const bool free = side == "top" || (random() % 2 == 0 && sides == BoundaryCondition::rigid);
    text += fmt::format("{} = '{}'\n", side, free ? "free" : sides == BoundaryCondition::rigid ? "rigid" : "absorbing");
  }
  const double y = between(0.01, 0.1);
  text += fmt::format("[[source]]\nposition = {}\nfrequency = {}\namplitude = {}\n", point(0, y, source_z), frequency,
                      between(1e-9, 1e9));
  text += fmt::format("[[receivers]]\nname = 'line'\nfrom = {}\nto = {}\ncount = 5\n", point(offset, y, receiver_z),
                      point(1.2 * offset, y + std::min(offset, 1.0) / 3, receiver_z));
  return text + fmt::format("[time]\nend = {}\nsample_interval = {}\n",
                            (1.2 * offset + (sides == BoundaryCondition::rigid ? 2.6 : 2.6 + 2 * width)) / frequency,
                            0.03 / frequency);
}

}  // namespace undula::test
