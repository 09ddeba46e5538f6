#pragma once

#include <limits>
#include <vector>

#include "model/point.hpp"

namespace undula {

/// Along the axes; empty at first.
template <int Dim>
struct Box {
  Point<Dim> low = Point<Dim>::Constant(std::numeric_limits<double>::infinity());
  Point<Dim> high = -low;

  void include(const Point<Dim>& point) {
    low = low.cwiseMin(point);
    high = high.cwiseMax(point);
  }

  [[nodiscard]] Box grown(double margin) const { return {low.array() - margin, high.array() + margin}; }
  [[nodiscard]] double diameter() const { return (high - low).norm(); }
  [[nodiscard]] double distance_to(const Point<Dim>& point) const {
    return (low - point).cwiseMax(point - high).cwiseMax(0.0).norm();
  }
};

template <int Dim>
Box<Dim> box_around(const std::vector<Point<Dim>>& points) {
  Box<Dim> box;
  for (const Point<Dim>& point : points) box.include(point);
  return box;
}

}  // namespace undula
