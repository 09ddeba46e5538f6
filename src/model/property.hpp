// A property of a material, such as its speed: one number, or samples on a grid.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace undula {

/// In the user's coordinates, one number an axis. The last axis points up.
using Position = std::vector<double>;

struct PropertyGrid {
  Position origin;   ///< of the first sample
  Position spacing;  ///< positive, although the last index runs downwards
  std::vector<std::size_t> shape;
  std::vector<float> values;  ///< SI and finite; the last index runs fastest
  std::string provenance{};   ///< its maker's note of where it came from, which the model does not read; may be empty
  std::vector<std::uint32_t> water{};  ///< of vs: how many samples at the top of each column were zero; may be empty
};

/// Of the sample with that index in `values`.
inline Position position_of_sample(const PropertyGrid& grid, std::size_t sample) {
  Position point(grid.shape.size());
  for (std::size_t axis = point.size(); axis-- > 0; sample /= grid.shape[axis]) {
    const double sign = axis + 1 == point.size() ? -1 : 1;
    point[axis] = grid.origin[axis] + sign * (sample % grid.shape[axis]) * grid.spacing[axis];
  }
  return point;
}

/// Linear between a grid's samples along each axis. Beyond them it continues with the edge values.
class Property {
 public:
  Property(double value = 0) : least_(value), most_(value) {}

  explicit Property(std::shared_ptr<const PropertyGrid> grid) : grid_(std::move(grid)) {
    for (std::size_t axis = 0; axis < grid_->shape.size(); ++axis) last_[axis] = grid_->shape[axis] - 1.0;
    find_range();
  }

  /// Null for one number.
  [[nodiscard]] const PropertyGrid* grid() const { return grid_.get(); }

  [[nodiscard]] double least() const { return least_; }
  [[nodiscard]] double most() const { return most_; }
  [[nodiscard]] bool varies() const { return least_ < most_; }
  /// The least distance over which it can change at will; infinite if it does not vary.
  [[nodiscard]] double detail() const { return varies() ? std::ranges::min(grid_->spacing) : HUGE_VAL; }

  /// `point` is a Position, or anything else with an index an axis.
  template <typename Coordinates>
  [[nodiscard]] double at(const Coordinates& point) const {
    if (!varies()) return least_;
    return factor_ * (point.size() == 2 || grid_->shape.size() == 2 ? interpolated<2>(point) : interpolated<3>(point));
  }

  /// By a positive factor. It shares the grid, whose values are then no longer its own.
  [[nodiscard]] Property scaled(double factor) const {
    Property product = *this;
    for (double* value : {&product.least_, &product.most_, &product.factor_}) *value *= factor;
    return product;
  }

  /// The same inside a box, and continued with the values on its sides.
  [[nodiscard]] Property within(const Position& low, const Position& high) const {
    if (!varies()) return *this;
    Property part = *this;
    for (int axis = 0; axis < std::ssize(low); ++axis) {
      const double from = std::clamp(index_along(axis, low[axis], std::ssize(low)), first_[axis], last_[axis]);
      const double to = std::clamp(index_along(axis, high[axis], std::ssize(low)), first_[axis], last_[axis]);
      part.first_[axis] = std::min(from, to);
      part.last_[axis] = std::max(from, to);
    }
    part.find_range();
    return part;
  }

  /// The same inside a box, from only the samples that it needs there. Its least and most stay those of the whole.
  [[nodiscard]] Property cropped(const Position& low, const Position& high) const {
    if (!varies()) return least_;
    Property part = *this;
    auto grid = std::make_shared<PropertyGrid>(PropertyGrid{grid_->origin, grid_->spacing, grid_->shape, {}});
    std::array<std::size_t, 3> begin{};
    std::array<std::size_t, 3> end{1, 1, 1};
    for (int axis = 0; axis < std::ssize(low); ++axis) {
      const double from = std::clamp(index_along(axis, low[axis], std::ssize(low)), first_[axis], last_[axis]);
      const double to = std::clamp(index_along(axis, high[axis], std::ssize(low)), first_[axis], last_[axis]);
      begin[axis] = static_cast<std::size_t>(std::min(from, to));
      end[axis] = static_cast<std::size_t>(std::ceil(std::max(from, to))) + 1;
      grid->shape[axis] = end[axis] - begin[axis];
      grid->origin[axis] += (axis + 1 == std::ssize(low) ? -1.0 : 1.0) * begin[axis] * grid->spacing[axis];
      part.first_[axis] = std::max(first_[axis] - begin[axis], 0.0);
      part.last_[axis] = std::min(last_[axis], end[axis] - 1.0) - begin[axis];
    }
    for_each_sample(begin, end, [&](float value) { grid->values.push_back(value); });
    part.grid_ = std::move(grid);
    return part;
  }

  /// Packs or unpacks it; see Archive.
  template <typename Archive>
  void transfer(Archive& archive) {
    archive.values(least_, most_, factor_, first_, last_);
    if (!varies()) return;
    PropertyGrid grid = archive.unpacking() ? PropertyGrid{} : *grid_;
    archive.lists(grid.origin, grid.spacing, grid.shape, grid.values);
    if (archive.unpacking()) grid_ = std::make_shared<const PropertyGrid>(std::move(grid));
  }

 private:
  template <int Dim, typename Coordinates>
  [[nodiscard]] double interpolated(const Coordinates& point) const {
    std::array<double, Dim> shares{};
    std::array<std::size_t, Dim> steps{};
    const float* corner = grid_->values.data();
    std::size_t stride = 1;
    for (int axis = Dim - 1; axis >= 0; stride *= grid_->shape[axis--]) {
      const double index = std::clamp(index_along(axis, point[axis], Dim), first_[axis], last_[axis]);
      const auto whole = static_cast<std::ptrdiff_t>(index);
      shares[axis] = index - whole;
      steps[axis] = shares[axis] > 0 ? stride : 0;
      corner += whole * stride;
    }
    const auto line = [&](const float* from) { return from[0] + shares[0] * (double{from[steps[0]]} - from[0]); };
    const auto plane = [&](const float* from) { return line(from) + shares[1] * (line(from + steps[1]) - line(from)); };
    const double near = plane(corner);
    return Dim == 2 || steps.back() == 0 ? near : near + shares.back() * (plane(corner + steps.back()) - near);
  }

  [[nodiscard]] double index_along(int axis, double coordinate, std::ptrdiff_t dimension) const {
    const double index = (coordinate - grid_->origin[axis]) / grid_->spacing[axis];
    return axis + 1 == dimension ? -index : index;
  }

  template <typename Visit>
  void for_each_sample(std::array<std::size_t, 3> begin, std::array<std::size_t, 3> end, Visit visit) const {
    const std::size_t rows = grid_->shape[1];
    const std::size_t columns = grid_->shape.size() == 3 ? grid_->shape[2] : 1;
    for (std::size_t i = begin[0]; i < end[0]; ++i) {
      for (std::size_t j = begin[1]; j < end[1]; ++j) {
        for (std::size_t k = begin[2]; k < end[2]; ++k) visit(grid_->values[(i * rows + j) * columns + k]);
      }
    }
  }

  void find_range() {
    const auto begin = [this](int axis) { return static_cast<std::size_t>(first_[axis]); };
    const auto end = [this](int axis) { return static_cast<std::size_t>(std::ceil(last_[axis])) + 1; };
    least_ = HUGE_VAL;
    most_ = -HUGE_VAL;
    for_each_sample({begin(0), begin(1), begin(2)}, {end(0), end(1), end(2)}, [this](double value) {
      least_ = std::min(least_, factor_ * value);
      most_ = std::max(most_, factor_ * value);
    });
  }

  std::shared_ptr<const PropertyGrid> grid_;
  std::array<double, 3> first_{};  ///< the indices that may be read
  std::array<double, 3> last_{};
  double least_ = 0;
  double most_ = 0;
  double factor_ = 1;
};

}  // namespace undula
