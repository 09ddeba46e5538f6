#include "mesh/domain/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>

namespace undula {
namespace {

/// In sizes: between the vertices of a line, the lines of a plane, and the planes. With a the edge of the lattice's
/// cube, they are sqrt(3) a / 2, sqrt(2 / 3) a and a / sqrt(2), and a cell has the volume a^3 / 12.
constexpr double cube_edge = 1.122462048309373;
constexpr std::array spacings{cube_edge * std::numbers::sqrt3 / 2, cube_edge* std::numbers::sqrt2 / std::numbers::sqrt3,
                              cube_edge / std::numbers::sqrt2};

/// Neighbouring planes whose sizes differ by less than this share the smaller, and so keep the lattice between them.
constexpr double same_size = 1.15;

/// Planes may differ more in size than other neighbouring cells, since the cells between them keep a fair shape.
constexpr double gradient_between_planes = 2 * size_gradient;
constexpr double most_size_nodes = 3e5;

/// Gmsh's cells cost about this much more than the lattice's, for their shapes and for the meshing.
constexpr double most_excess = 2;

/// Along x and y: by this share the steps at the sides are longer, so that the cells there shorten no time step.
constexpr std::array margins{0.3, 0.5};

/// An edge is halved if it is longer than this many sizes of a fine spot.
constexpr double longest_at_spots = 1.3;

/// An interval, divided into steps whose length depends on the place.
class Steps {
 public:
  Steps(double from, double to, const std::function<double(double)>& step_at) : places_{from}, counts_{0} {
    while (places_.back() < to) {
      const double start = places_.back();
      places_.push_back(std::min(start + std::clamp(step_at(start) / 8, (to - from) / 1e4, (to - from) / 16), to));
      counts_.push_back(counts_.back() + (places_.back() - start) / step_at((start + places_.back()) / 2));
    }
  }

  /// Of steps that are hardly longer than asked.
  [[nodiscard]] int count() const {
    return static_cast<int>(std::clamp(std::ceil(counts_.back() - std::min(0.06 * counts_.back(), 0.6)), 1.0, 1e5));
  }

  /// After that share of the steps. The ends are exact.
  [[nodiscard]] double place_at(double share) const {
    if (share <= 0 || share >= 1) return share <= 0 ? places_.front() : places_.back();
    const double count = share * counts_.back();
    const auto after = std::ranges::upper_bound(counts_, count) - counts_.begin();
    return std::lerp(places_[after - 1], places_[after],
                     (count - counts_[after - 1]) / (counts_[after] - counts_[after - 1]));
  }

 private:
  std::vector<double> places_;
  std::vector<double> counts_;
};

/// The sides of the box, and the level tops between them, from the bottom up.
std::vector<double> level_heights(const LayerStack<3>& stack) {
  std::vector<double> heights{stack.low.z(), stack.high.z()};
  for (const Surface<3>& top : stack.tops) {
    const auto [height, slope] = top.at(Point<2>::Zero());
    if (top.table() != nullptr || !slope.isZero(0) || height < stack.low.z() || height > stack.high.z()) continue;
    const auto is_near = [&](double other) { return std::abs(other - height) <= stack.snap; };
    if (std::ranges::none_of(heights, is_near)) heights.push_back(height);
  }
  std::ranges::sort(heights);
  return heights;
}

/// Its vertices ascend in x, and have consecutive numbers.
struct Line {
  Index first = 0;
  Index last = 0;
};

/// Where the vertices or lines that are `offset` steps from a whole number lie, as shares of an interval. Both ends
/// have one too. The steps there are `margin` longer, so that the offset makes none much shorter than the others.
std::vector<double> shares_at(const Steps& steps, double offset, double margin) {
  const int count = steps.count();
  std::vector<double> shares{0};
  for (int i = 0; i <= count; ++i) {
    const double step = i + offset;
    if (step > 0.4 && step < count - 0.4) shares.push_back((step + margin) / (count + 2 * margin));
  }
  shares.push_back(1);
  return shares;
}

/// Of chains of vertices, that advances first whose next edge has the earliest middle. The prisms on both sides of a
/// wall thus divide it alike.
struct Advance {
  double middle;
  Index vertex;
  auto operator<=>(const Advance&) const = default;
};

Advance advance_of(const EditableMesh<3>& mesh, int axis, Index vertex, Index next) {
  return {mesh.point(vertex)[axis] + mesh.point(next)[axis], vertex};
}

void fill_prism(std::array<Line, 3> lines, EditableMesh<3>& mesh) {
  const auto turn_of = [&](const Line& line) {
    return line.first < line.last ? advance_of(mesh, 0, line.first, line.first + 1) : Advance{HUGE_VAL, 0};
  };
  for (;;) {
    Line& line = *std::ranges::min_element(lines, {}, turn_of);
    if (line.first == line.last) return;
    EditableMesh<3>::Corners corners{lines[0].first, lines[1].first, lines[2].first, line.first + 1};
    if (mesh.determinant(corners) < 0) std::swap(corners[0], corners[1]);
    mesh.add_cell({corners, 0});
    ++line.first;
  }
}

void fill_slab(std::span<const Line> lower, std::span<const Line> upper, EditableMesh<3>& mesh) {
  const auto turn_of = [&](std::span<const Line> lines) {
    return lines.size() > 1 ? advance_of(mesh, 1, lines[0].first, lines[1].first) : Advance{HUGE_VAL, 0};
  };
  while (lower.size() > 1 || upper.size() > 1) {
    std::span<const Line>& moving = turn_of(lower) < turn_of(upper) ? lower : upper;
    fill_prism({lower[0], upper[0], moving[1]}, mesh);
    moving = moving.subspan(1);
  }
}

/// The longest first, until none is left.
void halve_edges_at_spots(const LayerStack<3>& stack, EditableMesh<3>& mesh) {
  std::vector<double> sizes;
  for (bool is_done = stack.fine_spots.empty(); !is_done;) {
    for (auto vertex = static_cast<Index>(sizes.size()); vertex < mesh.vertex_count(); ++vertex)
      sizes.push_back(stack.spot_size(mesh.point(vertex)));
    std::vector<std::pair<double, std::array<Index, 2>>> edges;
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      if (mesh.cell(cell).layer < 0) continue;
      for (const Index from : mesh.cell(cell).corners) {
        for (const Index to : mesh.cell(cell).corners) {
          const double length = (mesh.point(from) - mesh.point(to)).norm();
          if (from < to && length > longest_at_spots * (sizes[from] + sizes[to]) / 2)
            edges.push_back({-length, {from, to}});
        }
      }
    }
    std::ranges::sort(edges);
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    for (const auto& [minus_length, edge] : edges) {
      if (-minus_length > -0.7 * edges.front().first) mesh.split(edge, (mesh.point(edge[0]) + mesh.point(edge[1])) / 2);
    }
    is_done = edges.empty();
  }
}

}  // namespace

Lattice::Lattice(const LayerStack<3>& stack, const SizeGrid<3>& sizes) : stack_(stack) {
  const std::vector<double> rows = sizes.least_in_rows();
  const auto size_at = [&](double height) {
    const double row = 1 + (height - stack.low.z()) / (stack.high.z() - stack.low.z()) * (rows.size() - 3);
    const auto below = static_cast<std::size_t>(row);
    return std::lerp(rows[below], rows[below + 1], row - below);
  };
  const auto step_at = [&](double height) {
    return spacings[2] * size_at(height) * growth(2, height, size_at(height));
  };
  const std::vector<double> heights = level_heights(stack);
  planes_.push_back({heights.front(), size_at(heights.front())});
  for (std::size_t i = 1; i < heights.size(); ++i) {
    const Steps steps(heights[i - 1], heights[i], step_at);
    for (int step = 1; step <= steps.count(); ++step) {
      const double height = steps.place_at(1.0 * step / steps.count());
      planes_.push_back({height, size_at(height)});
    }
  }
  // From the finest plane outwards.
  const auto finest = std::ranges::min_element(planes_, {}, &Plane::size);
  const auto share = [](const Plane& done, Plane& next) {
    if (next.size >= done.size && next.size < same_size * done.size) next.size = done.size;
  };
  for (auto plane = finest + 1; plane != planes_.end(); ++plane) share(plane[-1], *plane);
  for (auto plane = finest; plane != planes_.begin(); --plane) share(*plane, plane[-1]);
}

std::optional<Lattice> Lattice::where_it_pays(const LayerStack<3>& stack) {
  if (stack.from_gmsh) return std::nullopt;
  const SizeGrid<3> sizes(stack, gradient_between_planes, most_size_nodes);
  const Lattice lattice(stack, sizes);
  return lattice.excess(sizes) <= most_excess ? std::optional(lattice) : std::nullopt;
}

// A line that is h half spacings along y in plane k has its vertices (h - 3 k) / 6 spacings along x, so the three
// lines of a prism are a third of a spacing apart.
EditableMesh<3> Lattice::fill() const {
  EditableMesh<3> mesh;
  std::vector<Line> lower;
  for (int k = 0; const Plane& plane : planes_) {
    const auto steps_along = [&](int axis) {
      return Steps(stack_.low[axis], stack_.high[axis],
                   [&](double place) { return spacings[axis] * plane.size * growth(axis, place, plane.size); });
    };
    const Steps along = steps_along(0);
    const Steps across = steps_along(1);
    std::vector<Line> upper;
    for (int halves = -(k % 2); const double y : shares_at(across, k % 2 / 2.0, margins[1])) {
      const int sixths = ((halves - 3 * k) % 6 + 6) % 6;
      const Index first = mesh.vertex_count();
      for (const double x : shares_at(along, sixths / 6.0, margins[0]))
        mesh.add_vertex({along.place_at(x), across.place_at(y), plane.height});
      upper.push_back({first, mesh.vertex_count() - 1});
      halves += 2;
    }
    if (k++ > 0) fill_slab(lower, upper, mesh);
    lower = std::move(upper);
  }
  halve_edges_at_spots(stack_, mesh);
  return mesh;
}

std::size_t Lattice::plane_above(double height) const {
  const auto above = std::ranges::lower_bound(planes_, height, {}, &Plane::height) - planes_.begin();
  return std::clamp<std::size_t>(above, 1, planes_.size() - 1);
}

Point<3> Lattice::sizes_at(const Point<3>& point) const {
  const Plane& upper = planes_[plane_above(point.z())];
  const Plane& lower = (&upper)[-1];
  const double size = std::lerp(lower.size, upper.size, (point.z() - lower.height) / (upper.height - lower.height));
  const double upright = size * growth(2, point.z(), size);
  return {size * growth(0, point.x(), size), size * growth(1, point.y(), size), upright};
}

double Lattice::excess(const SizeGrid<3>& sizes) const {
  constexpr int samples = 16;
  double own = 0;
  double asked = 0;
  for (std::size_t k = 1; k < planes_.size(); k += planes_.size() / 64 + 1) {
    for (int i = 0; i < samples * samples; ++i) {
      const int row = i / samples;
      const Point<3> share((i % samples + 0.5) / samples, (row + 0.5) / samples, 0);
      Point<3> point = stack_.low + share.cwiseProduct(stack_.high - stack_.low);
      point.z() = planes_[k].height;
      const double cells = (planes_[k].height - planes_[k - 1].height) / sizes_at(point).prod();
      own += cells;
      asked += cells * std::pow(planes_[k].size / sizes.at(point), 3);
    }
  }
  return own / asked;
}

}  // namespace undula
