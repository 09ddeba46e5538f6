#pragma once

#include <string>
#include <vector>

#include "mesh/domain/layer_stack.hpp"

namespace undula {

/// The cell size that the layers ask for, with a limited gradient, on a regular grid over the box.
template <int Dim>
class SizeGrid {
 public:
  SizeGrid(const LayerStack<Dim>& stack, double gradient, double most_nodes = 4e6);

  /// Linear between the nodes.
  [[nodiscard]] double at(const Point<Dim>& point) const;

  /// Of the nodes at each height. They are evenly spaced, and the first and last rows lie outside the box.
  [[nodiscard]] std::vector<double> least_in_rows() const;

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

/// Takes a point of a layer, and the number of cells of size 1 in the volume for which it stands.
template <int Dim>
using SampleVisitor = std::function<void(int layer, const Point<Dim>& point, double regular_cells)>;

template <int Dim>
void for_each_sample(const LayerStack<Dim>& stack, const SampleVisitor<Dim>& visit);

/// About how many cells the layers need, fine spots aside.
template <int Dim>
double estimate_cells(const LayerStack<Dim>& stack);

}  // namespace undula
