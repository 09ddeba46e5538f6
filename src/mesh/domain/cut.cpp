#include "mesh/domain/cut.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "mesh/domain/seams.hpp"

namespace undula {
namespace {

using Edge = std::array<Index, 2>;

/// The cut along one layer's top. Before it, all cells that the earlier cuts left below them belong to the layer above
/// (or are air, for the first); after it, those below the top have moved on to this layer.
class Cut {
 public:
  Cut(EditableMesh<3>& mesh, const LayerStack<3>& stack, int layer) : mesh_(mesh), stack_(stack), layer_(layer) {
    for (Index vertex = 0; vertex < mesh.vertex_count(); ++vertex) levels_.push_back(level(mesh.point(vertex)));
  }

  void run() {
    pull_near_vertices();
    for (double& value : levels_) value = std::abs(value) <= stack_.snap ? 0 : value;
    for (const Edge& edge : crossing_edges()) {
      mesh_.split(edge, crossing(edge));
      levels_.push_back(0);
    }
    sort_cells();
  }

 private:
  /// The air is numbered 0 as well, since nothing lies above it.
  [[nodiscard]] bool is_undivided(Index cell) const { return mesh_.cell(cell).layer == std::max(0, layer_ - 1); }

  /// The distance above the top. A point on a chord of an earlier top may lie above that one; it counts as on it,
  /// so that coinciding tops leave nothing between them.
  [[nodiscard]] double level(const Point<3>& point) const {
    double z = point.z();
    for (int above = 0; above < layer_; ++above) z = std::min(z, stack_.tops[above].height(point.head<2>()));
    const auto [height, slope] = stack_.tops[layer_].at(point.head<2>());
    return (z - height) / std::sqrt(1 + slope.squaredNorm());
  }

  /// From above the top to below it.
  [[nodiscard]] std::vector<Edge> crossing_edges() const {
    std::vector<Edge> edges;
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      if (!is_undivided(cell)) continue;
      for (const Index upper : mesh_.cell(cell).corners) {
        for (const Index lower : mesh_.cell(cell).corners) {
          if (levels_[upper] > 0 && levels_[lower] < 0) edges.push_back({upper, lower});
        }
      }
    }
    std::ranges::sort(edges);
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    return edges;
  }

  /// A cut near the end of an edge would leave tiny cells, so that end is moved onto the top instead, nearest first.
  void pull_near_vertices() {
    constexpr double near = 0.4;
    std::vector<std::pair<double, Edge>> pulls;
    for (auto [from, to] : crossing_edges()) {
      if (std::abs(levels_[from]) > std::abs(levels_[to])) std::swap(from, to);
      const double share = levels_[from] / (levels_[from] - levels_[to]);
      if (share < near) pulls.push_back({share, {from, to}});
    }
    std::ranges::sort(pulls);
    std::vector<bool> tried(levels_.size());
    for (const auto& [share, edge] : pulls) {
      const auto [from, to] = edge;
      if (tried[from] || levels_[to] == 0) continue;
      tried[from] = true;
      if (pull(from, near * (mesh_.point(from) - mesh_.point(to)).norm())) levels_[from] = 0;
    }
  }

  /// Moves the vertex along its seams onto the top, unless that is beyond reach or crushes a cell.
  bool pull(Index vertex, double reach) {
    const Seams<3> seams(mesh_, stack_, std::array{vertex});
    const Point<3> start = mesh_.point(vertex);
    const auto target = seams.project(start, layer_);
    if (!target || (*target - start).norm() > reach) return false;

    const auto volumes = [&] {
      Eigen::ArrayXd all(mesh_.star(vertex).size());
      for (int i = 0; i < all.size(); ++i) all[i] = mesh_.determinant(mesh_.cell(mesh_.star(vertex)[i]).corners);
      return all;
    };
    const Eigen::ArrayXd before = volumes();
    const int overhangs = seams.overhangs();
    mesh_.move(vertex, *target);
    if ((volumes() > 0.2 * before).all() && seams.overhangs() <= overhangs) return true;
    mesh_.move(vertex, start);
    return false;
  }

  /// By the secant, which is exact for a plane, and then by bisection.
  [[nodiscard]] Point<3> crossing(const Edge& edge) const {
    const Point<3> start = mesh_.point(edge[0]);
    const Point<3> span = mesh_.point(edge[1]) - start;
    double above = 0;
    double below = 1;
    double share = levels_[edge[0]] / (levels_[edge[0]] - levels_[edge[1]]);
    for (int halving = 0; halving < 45; ++halving) {
      const double value = level(start + share * span);
      if (std::abs(value) < 1e-14) break;
      (value > 0 ? above : below) = share;
      share = (above + below) / 2;
    }
    return start + share * span;
  }

  void sort_cells() {
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      if (!is_undivided(cell)) continue;
      if (std::ranges::none_of(mesh_.cell(cell).corners, [this](Index vertex) { return levels_[vertex] > 0; })) {
        mesh_.set_layer(cell, layer_);
      } else if (layer_ == 0) {
        mesh_.remove_cell(cell);
      }
    }
  }

  EditableMesh<3>& mesh_;
  const LayerStack<3>& stack_;
  int layer_;
  std::vector<double> levels_;  ///< by vertex; exactly 0 on the top
};

}  // namespace

void cut_into_layers(EditableMesh<3>& mesh, const LayerStack<3>& stack) {
  for (int layer = 0; layer < stack.layers(); ++layer) Cut(mesh, stack, layer).run();
}

}  // namespace undula
