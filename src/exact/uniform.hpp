// Exact pressure in a uniform medium, unbounded or between boundaries.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "survey/wavelet.hpp"

namespace undula {

/// Adds `factor` times the direct wave at that distance to the samples of `trace`. The source is silent before t = 0.
void add_direct_wave(int dimension, double vp, double distance, const Wavelet& wavelet, double factor,
                     std::span<const double> times, std::span<double> trace);

struct UniformBox {
  Position min;
  Position max;
  double vp = 0;
  std::vector<std::array<BoundaryCondition, 2>> conditions;  ///< for each axis, at its low and its high end
};

/// By the method of images. An absorbing boundary has none.
std::vector<double> trace_in_box(const UniformBox& box, const Source& source, const Position& receiver,
                                 std::span<const double> times);

}  // namespace undula
