#pragma once

#include <array>
#include <vector>

#include "model/delaunay.hpp"
#include "model/point.hpp"

namespace undula {

/// A surface's height at one place, and its gradient there.
template <int Dim>
struct Elevation {
  double height = 0;
  Point<Dim - 1> slope = Point<Dim - 1>::Zero();
};

/// Heights that are linear on the Delaunay triangles of the points, and beyond their rim those of its nearest point.
class ScatteredHeights {
 public:
  /// At least one point. They may all lie on a line.
  explicit ScatteredHeights(std::vector<Point<3>> points);

  [[nodiscard]] Elevation<3> at(const Point<2>& place) const;

 private:
  [[nodiscard]] Delaunay::Site to_site(const Point<2>& place) const;
  [[nodiscard]] std::vector<Delaunay::Site> sites() const;
  [[nodiscard]] const Point<3>& start(int edge) const { return points_[delaunay_.start(edge)]; }
  [[nodiscard]] bool is_base_of_sliver(int edge) const;
  void find_rim();
  [[nodiscard]] Elevation<3> in_triangle(int triangle, const Point<2>& place) const;
  [[nodiscard]] Elevation<3> beyond_rim(const Point<2>& place) const;

  std::vector<Point<3>> points_;
  Point<2> corner_;  ///< of a square around the points
  double width_;
  Delaunay delaunay_;
  std::vector<bool> outside_;  ///< by triangle
  std::vector<std::array<int, 2>> rim_;
};

}  // namespace undula
