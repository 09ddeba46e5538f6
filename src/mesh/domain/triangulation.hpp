// A constrained Delaunay triangulation of one polygon, which takes more points on its sides and inside it.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "mesh/mesh.hpp"

namespace undula {

class Triangulation {
 public:
  static constexpr Index none = -1;

  /// Corners run anticlockwise. Side i and neighbour i lie opposite corner i.
  struct Triangle {
    std::array<Index, 3> corners;
    std::array<Index, 3> neighbours{none, none, none};

    [[nodiscard]] Index from(int side) const { return corners[(side + 1) % 3]; }
    [[nodiscard]] Index to(int side) const { return corners[(side + 2) % 3]; }
  };

  /// The polygon runs anticlockwise, and its corners become the first points. None if rounding hides its shape.
  static std::optional<Triangulation> of_polygon(std::span<const Point<2>> polygon);

  /// Puts a point on the boundary between two that are neighbours there, and returns its number.
  Index split_boundary(Index from, const Point<2>& point);

  /// Adds a point that lies in the triangle's circumcircle, and returns the triangles that are new. It adds nothing if
  /// the point would be nearer than `clearance` to another, or half as near to the boundary.
  std::vector<Index> insert(const Point<2>& point, Index triangle, double clearance);

  [[nodiscard]] const std::vector<Point<2>>& points() const { return points_; }
  [[nodiscard]] const std::vector<Triangle>& triangles() const { return triangles_; }
  [[nodiscard]] Point<2> circumcentre(Index triangle) const;
  /// The triangle that holds a point, if one does.
  [[nodiscard]] std::optional<Index> triangle_at(const Point<2>& point) const;

 private:
  /// An edge of a region, which lies on its left, and the triangle beyond.
  struct Rim {
    Index from;
    Index to;
    Index beyond;
  };

  bool clip_ears();
  [[nodiscard]] Rim rim_of(Index triangle, int side) const;
  [[nodiscard]] bool circle_holds(Index triangle, const Point<2>& point) const;
  /// Makes it the triangle's side, on both sides.
  void attach(Index triangle, int side, const Rim& rim);
  /// Joins the apex to consecutive edges, in the places of those triangles and of new ones. Returns all the places.
  std::vector<Index> fan_out(Index apex, std::span<const Rim> rims, std::vector<Index> places);
  void flip_to_delaunay(std::vector<Index> pending);

  std::vector<Point<2>> points_;
  std::vector<Triangle> triangles_;
  std::vector<Index> boundary_owners_;  ///< for each point, the triangle with the boundary's edge that starts there
};

}  // namespace undula
