#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace undula {

/// The Delaunay triangulation of points with integer coordinates, whose predicates are therefore exact.
/// Four distant frame points follow the given ones, so that every place of interest lies in some triangle.
/// Triangle t owns the half-edges 3t, 3t + 1 and 3t + 2, which run anticlockwise.
class Delaunay {
 public:
  using Site = std::array<std::int64_t, 2>;
  static constexpr std::int64_t range = std::int64_t{1} << 26;  ///< coordinates lie in [0, range]

  /// There must be at least one site. Of several at one place, only the first is used.
  explicit Delaunay(std::vector<Site> sites);

  [[nodiscard]] int half_edges() const { return static_cast<int>(start_.size()); }
  [[nodiscard]] static int next(int edge) { return edge % 3 == 2 ? edge - 2 : edge + 1; }
  [[nodiscard]] int twin(int edge) const { return twin_[edge]; }    ///< -1 on the frame
  [[nodiscard]] int start(int edge) const { return start_[edge]; }  ///< the site that it leaves
  [[nodiscard]] bool is_frame(int site) const { return site + 4 >= static_cast<int>(sites_.size()); }

  /// A triangle that holds the place.
  [[nodiscard]] int locate(const Site& place) const;

 private:
  struct Landmark {
    std::uint64_t key = 0;  ///< its position along a space-filling curve
    int site = 0;
    int triangle = 0;  ///< one near it
  };

  [[nodiscard]] int walk(int triangle, const Site& place) const;
  void insert(int site, int triangle);
  void flip_until_delaunay(std::vector<int> edges);
  void link(int edge, int other);

  std::vector<Site> sites_;
  std::vector<int> start_;
  std::vector<int> twin_;
  std::vector<Landmark> landmarks_;  ///< by key
};

}  // namespace undula
