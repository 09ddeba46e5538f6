// Averages along one axis of a grid, of a function that is smooth between known kinks.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "fdm/grid.hpp"

namespace undula {

/// The axis is cut into pieces at the grid's points and at the kinks. The function is taken for the polynomial through
/// its values at each piece's Gauss points, and that is averaged exactly.
class AxisFilter {
 public:
  /// With a radius, gives a value at each point: the function weighted with the point's part in interpolation by
  /// polynomials through 2 radius points. That is a low-pass filter which leaves such polynomials as they are.
  /// Boundaries mirror evenly. With radius 0, gives the mean between each point and the next; the last repeats the one
  /// before. `kinks` are ascending coordinates, and `nodes` is 2 or 3.
  AxisFilter(const GridAxis& axis, const std::vector<double>& kinks, int nodes, int radius);

  /// The ends of the pieces, and the coordinates at which the function is wanted, `nodes` a piece.
  [[nodiscard]] const std::vector<double>& breaks() const { return breaks_; }
  [[nodiscard]] const std::vector<double>& places() const { return places_; }

  /// For a piece in which the function jumps: adds the part between two coordinates, where it is smooth, to the values
  /// at the piece's places. They then make the polynomial with the same moments.
  void add_part(std::size_t piece, double from, double to, const std::function<double(double)>& function,
                std::span<double> values) const;

  /// From the values at all places.
  [[nodiscard]] std::vector<double> of_values(const std::vector<double>& values) const;
  /// Of many functions at once, which `slice` gives at a coordinate. In the result they run fastest.
  [[nodiscard]] std::vector<double> of_slices(const std::function<std::vector<double>(double)>& slice) const;

 private:
  void add_piece(int cell, double from, double to);
  [[nodiscard]] std::vector<double> folded(std::vector<double> sums, std::size_t width) const;

  GridAxis axis_;
  int radius_;
  int taps_;
  std::vector<double> nodes_;  ///< in (0, 1)
  std::vector<double> node_weights_;
  std::vector<double> breaks_;
  std::vector<double> places_;
  std::vector<int> cells_;       ///< of each place
  std::vector<double> weights_;  ///< `taps_` a place
};

}  // namespace undula
