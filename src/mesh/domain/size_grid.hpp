#pragma once

#include <string>
#include <vector>

#include "mesh/domain/layer_stack.hpp"

namespace undula {

/// The cell size that the layers ask for, with a limited gradient, on a regular grid over the box.
template <int Dim>
class SizeGrid {
 public:
  SizeGrid(const LayerStack<Dim>& stack, double gradient);

  /// Linear between the nodes.
  [[nodiscard]] double at(const Point<Dim>& point) const;

  /// As the binary file that Gmsh's "Structured" field reads.
  [[nodiscard]] std::string to_gmsh() const;

 private:
  void sample_layers(const LayerStack<Dim>& stack, double gradient);
  [[nodiscard]] double mean_size(const LayerStack<Dim>& stack, int layer, const Point<Dim>& point) const;
  void limit_gradient(int axis, double gradient);

  Point<Dim> low_;
  Point<Dim> spacing_;
  Eigen::Array<int, Dim, 1> shape_;
  std::vector<double> sizes_;  ///< the last axis runs fastest
};

/// About how many cells the layers need, fine spots aside.
template <int Dim>
double estimate_cells(const LayerStack<Dim>& stack);

}  // namespace undula
