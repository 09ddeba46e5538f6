#pragma once

#include <type_traits>
#include <variant>
#include <vector>

#include "model/box.hpp"
#include "model/scattered_heights.hpp"

namespace undula {

/// Points with strictly ascending x, joined by straight lines and continued with their edge values.
class Profile {
 public:
  explicit Profile(std::vector<Point<2>> points) : points_(std::move(points)) {}

  [[nodiscard]] Elevation<2> at(const Point<1>& place) const;
  [[nodiscard]] const std::vector<Point<2>>& points() const { return points_; }

 private:
  std::vector<Point<2>> points_;
};

/// The top of a layer, as a height over the horizontal axes.
template <int Dim>
class Surface {
 public:
  using Table = std::conditional_t<Dim == 2, Profile, ScatteredHeights>;

  /// A plane, from its height and slope over the origin.
  explicit Surface(const Elevation<Dim>& plane) : shape_(plane) {}

  /// Its coordinates are (user's - origin) / unit.
  explicit Surface(const SurfaceShape& description, const Point<Dim>& origin = Point<Dim>::Zero(), double unit = 1);

  [[nodiscard]] Elevation<Dim> at(const Point<Dim - 1>& place) const;
  [[nodiscard]] double height(const Point<Dim - 1>& place) const { return at(place).height; }

  /// Null for a plane.
  [[nodiscard]] const Table* table() const { return std::get_if<Table>(&shape_); }

 private:
  std::variant<Elevation<Dim>, Table> shape_;
  Box<Dim> window_{Point<Dim>::Constant(-HUGE_VAL), Point<Dim>::Constant(HUGE_VAL)};  ///< of a table
};

}  // namespace undula
