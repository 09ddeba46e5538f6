#include "mesh/domain/size_grid.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <span>

namespace undula {
namespace {

template <typename T>
void append_bytes(std::string& bytes, const T& values) {
  const auto view = std::as_bytes(std::span(values));
  bytes.append(reinterpret_cast<const char*>(view.data()), view.size());
}

}  // namespace

template <int Dim>
SizeGrid<Dim>::SizeGrid(const LayerStack<Dim>& stack, double gradient, double most_nodes) {
  const Point<Dim> extent = stack.high - stack.low;
  const double step = std::max(std::ranges::min(stack.sizes) / 2, std::pow(extent.prod() / most_nodes, 1.0 / Dim));
  const Eigen::Array<double, Dim, 1> intervals = (extent.array() / step).ceil();
  spacing_ = extent.array() / intervals;
  // One more node on each side keeps Gmsh's points inside the grid in spite of rounding.
  low_ = stack.low - spacing_;
  shape_ = intervals.template cast<int>() + 3;
  sizes_.assign(shape_.prod(), stack.is_graded() ? std::max(extent.norm(), std::ranges::max(stack.sizes))
                                                 : std::ranges::max(stack.sizes));
  sample_layers(stack, gradient);
  for (int axis = 0; axis < Dim; ++axis) limit_gradient(axis, gradient);
}

/// Column by column, so that a layer which is thinner than the spacing still counts.
template <int Dim>
void SizeGrid<Dim>::sample_layers(const LayerStack<Dim>& stack, double gradient) {
  const int rows = shape_[Dim - 1];
  for (int column = 0; column < shape_.prod() / rows; ++column) {
    Point<Dim - 1> where;
    for (int axis = Dim - 2, rest = column; axis >= 0; rest /= shape_[axis--]) {
      where[axis] = std::clamp(low_[axis] + rest % shape_[axis] * spacing_[axis], stack.low[axis], stack.high[axis]);
    }
    const std::vector<double> tops = stack.column(where);
    for (int layer = 0; layer < stack.layers(); ++layer) {
      if (tops[layer] - tops[layer + 1] <= stack.snap) continue;
      for (int row = 0; row < rows; ++row) {
        const double z = low_[Dim - 1] + row * spacing_[Dim - 1];
        const double distance = std::max({0.0, z - tops[layer], tops[layer + 1] - z});
        double& size = sizes_[column * rows + row];
        if (stack.sizes[layer] + gradient * distance >= size) continue;
        Point<Dim> nearest;
        nearest.template head<Dim - 1>() = where;
        nearest[Dim - 1] = std::clamp(z, tops[layer + 1], tops[layer]);
        size = std::min(size, mean_size(stack, layer, nearest) + gradient * distance);
      }
    }
  }
}

/// Around a node, since waves do not notice detail that is much finer than they are.
template <int Dim>
double SizeGrid<Dim>::mean_size(const LayerStack<Dim>& stack, int layer, const Point<Dim>& point) const {
  if (!stack.is_graded(layer)) return stack.sizes[layer];
  if (!stack.speeds[layer].varies()) return stack.size_at(layer, point);
  const double reach = stack.size_at(layer, point) / 4;
  double sum = 0;
  for (const double share : {-1.0, -1.0 / 3, 1.0 / 3, 1.0}) {
    sum += std::pow(stack.size_at(layer, point.array() + share * reach), -2);
  }
  return std::sqrt(4 / sum);
}

template <int Dim>
double SizeGrid<Dim>::at(const Point<Dim>& point) const {
  const Eigen::Array<double, Dim, 1> index =
      ((point - low_).array() / spacing_.array()).max(0).min(shape_.template cast<double>() - 1.001);
  const Eigen::Array<int, Dim, 1> first = index.template cast<int>();
  double size = 0;
  for (int corner = 0; corner < 1 << Dim; ++corner) {
    double weight = 1;
    int node = 0;
    for (int axis = 0; axis < Dim; ++axis) {
      const int at = first[axis] + (corner >> axis & 1);
      weight *= 1 - std::abs(index[axis] - at);
      node = node * shape_[axis] + at;
    }
    size += weight * sizes_[node];
  }
  return size;
}

template <int Dim>
std::vector<double> SizeGrid<Dim>::least_in_rows() const {
  std::vector<double> least(shape_[Dim - 1], HUGE_VAL);
  for (std::size_t node = 0; node < sizes_.size(); ++node)
    least[node % least.size()] = std::min(least[node % least.size()], sizes_[node]);
  return least;
}

template <int Dim>
void SizeGrid<Dim>::limit_gradient(int axis, double gradient) {
  const int stride = shape_.tail(Dim - 1 - axis).prod();
  const double growth = gradient * spacing_[axis];
  const auto has_previous = [&](int node) { return node / stride % shape_[axis] > 0; };
  for (int node = 0; node < shape_.prod(); ++node) {
    if (has_previous(node)) sizes_[node] = std::min(sizes_[node], sizes_[node - stride] + growth);
  }
  for (int node = shape_.prod() - 1; node >= 0; --node) {
    if (has_previous(node)) sizes_[node - stride] = std::min(sizes_[node - stride], sizes_[node] + growth);
  }
}

template <int Dim>
std::string SizeGrid<Dim>::to_gmsh() const {
  std::array<double, 3> low = {0, 0, 0};
  std::array<double, 3> spacing = {1, 1, 1};
  std::array<std::int32_t, 3> shape = {1, 1, 1};
  std::copy_n(low_.data(), Dim, low.begin());
  std::copy_n(spacing_.data(), Dim, spacing.begin());
  std::copy_n(shape_.data(), Dim, shape.begin());
  std::string bytes;
  append_bytes(bytes, low);
  append_bytes(bytes, spacing);
  append_bytes(bytes, shape);
  append_bytes(bytes, sizes_);
  return bytes;
}

template <int Dim>
void for_each_sample(const LayerStack<Dim>& stack, const SampleVisitor<Dim>& visit) {
  constexpr int samples = 1024;
  constexpr double regular_volume = Dim == 2 ? std::numbers::sqrt3 / 4 : std::numbers::sqrt2 / 12;
  const Point<Dim - 1> extent = (stack.high - stack.low).template head<Dim - 1>();
  for (int i = 0; i < samples; ++i) {
    // Fibonacci's lattice covers the footprint evenly.
    const Point<2> share((i + 0.5) / samples, std::fmod(i * std::numbers::phi, 1.0));
    Point<Dim> point;
    point.template head<Dim - 1>() = stack.low.template head<Dim - 1>() + extent.cwiseProduct(share.head<Dim - 1>());
    const auto tops = stack.column(point.template head<Dim - 1>());
    for (int layer = 0; layer < stack.layers(); ++layer) {
      point[Dim - 1] = std::lerp(tops[layer], tops[layer + 1], std::fmod(i * std::numbers::sqrt2, 1.0));
      visit(layer, point, (tops[layer] - tops[layer + 1]) * extent.prod() / (samples * regular_volume));
    }
  }
}

template <int Dim>
double estimate_cells(const LayerStack<Dim>& stack) {
  double cells = 0;
  for_each_sample<Dim>(stack, [&](int layer, const Point<Dim>& point, double regular_cells) {
    cells += regular_cells / std::pow(stack.size_at(layer, point), Dim);
  });
  return cells;
}

template decltype(for_each_sample<2>) for_each_sample<2>;
template decltype(for_each_sample<3>) for_each_sample<3>;
template class SizeGrid<2>;
template class SizeGrid<3>;
template double estimate_cells(const LayerStack<2>&);
template double estimate_cells(const LayerStack<3>&);

}  // namespace undula
