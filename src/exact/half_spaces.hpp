// Exact pressure near a plane between two fluids, with reflected, transmitted and head waves.
#pragma once

#include <span>
#include <vector>

#include "survey/wavelet.hpp"

namespace undula {

struct HalfSpaces {
  Plane plane;
  Material above;
  Material below;
};

/// To about 1e-7 of the peak. Refuses a wavelet that begins before t = 0.
std::vector<double> trace_in_half_spaces(const HalfSpaces& model, const Source& source, const Position& receiver,
                                         std::span<const double> times);

/// Positive on the side that the normal points to.
double signed_distance(const Plane& plane, const Position& point);

/// The distance between two points as seen along the plane's normal.
double offset_along(const Plane& plane, const Position& a, const Position& b);

}  // namespace undula
