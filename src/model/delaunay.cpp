#include "model/delaunay.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace undula {
namespace {

using Site = Delaunay::Site;

/// Positive if the triangle is anticlockwise.
std::int64_t orientation(const Site& a, const Site& b, const Site& c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/// Whether p lies strictly inside the circle through the anticlockwise triangle.
bool in_circle(const Site& a, const Site& b, const Site& c, const Site& p) {
  const auto term = [&p](const Site& u, const Site& v, const Site& w) {
    return __int128_t{(u[0] - p[0]) * (u[0] - p[0]) + (u[1] - p[1]) * (u[1] - p[1])} * orientation(p, v, w);
  };
  return term(a, b, c) + term(b, c, a) + term(c, a, b) > 0;
}

std::uint64_t morton_key(const Site& site) {
  std::uint64_t key = 0;
  for (int bit = 26; bit >= 0; --bit) key = key << 2 | (site[0] >> bit & 1) << 1 | (site[1] >> bit & 1);
  return key;
}

}  // namespace

Delaunay::Delaunay(std::vector<Site> sites) : sites_(std::move(sites)) {
  const int count = static_cast<int>(sites_.size());
  for (int site = 0; site < count; ++site) landmarks_.push_back({morton_key(sites_[site]), site});
  std::ranges::stable_sort(landmarks_, {}, &Landmark::key);
  const auto same_place = [](const Landmark& a, const Landmark& b) { return a.key == b.key; };
  landmarks_.erase(std::unique(landmarks_.begin(), landmarks_.end(), same_place), landmarks_.end());

  constexpr std::int64_t far = 8 * range;
  sites_.insert(sites_.end(), {{-far, -far}, {far, -far}, {far, far}, {-far, far}});
  start_ = {count, count + 1, count + 2, count, count + 2, count + 3};
  twin_ = {-1, -1, 3, 2, -1, -1};

  // Ever denser rounds along the curve keep both the walks and the chains of flips short.
  int triangle = 0;
  insert(landmarks_[0].site, walk(triangle, sites_[landmarks_[0].site]));
  for (std::size_t stride = std::bit_floor(landmarks_.size()); stride > 0; stride /= 2) {
    for (std::size_t i = stride; i < landmarks_.size(); i += 2 * stride) {
      triangle = walk(triangle, sites_[landmarks_[i].site]);
      insert(landmarks_[i].site, triangle);
    }
  }
  for (Landmark& landmark : landmarks_) landmark.triangle = triangle = walk(triangle, sites_[landmark.site]);
}

int Delaunay::locate(const Site& place) const {
  const auto near =
      std::ranges::lower_bound(landmarks_.begin(), landmarks_.end() - 1, morton_key(place), {}, &Landmark::key);
  return walk(near->triangle, place);
}

int Delaunay::walk(int triangle, const Site& place) const {
  for (int edge = 3 * triangle; edge < 3 * triangle + 3;) {
    if (orientation(sites_[start_[edge]], sites_[start_[next(edge)]], place) < 0) {
      triangle = twin_[edge] / 3;
      edge = 3 * triangle;
    } else {
      ++edge;
    }
  }
  return triangle;
}

void Delaunay::link(int edge, int other) {
  twin_[edge] = other;
  if (other >= 0) twin_[other] = edge;
}

/// Splits the triangle in three. A site on an edge leaves a flat one, which the first flip removes.
void Delaunay::insert(int site, int triangle) {
  const int old = 3 * triangle;
  const std::array corners = {start_[old], start_[old + 1], start_[old + 2]};
  const std::array outside = {twin_[old], twin_[old + 1], twin_[old + 2]};
  std::vector<int> bases = {old, half_edges(), half_edges() + 3};
  start_.resize(start_.size() + 6);
  twin_.resize(start_.size());
  for (int i = 0; i < 3; ++i) {
    start_[bases[i]] = corners[i];
    start_[bases[i] + 1] = corners[(i + 1) % 3];
    start_[bases[i] + 2] = site;
    link(bases[i], outside[i]);
    link(bases[i] + 1, bases[(i + 1) % 3] + 2);
  }
  flip_until_delaunay(std::move(bases));
}

/// Lawson's flips. Each edge (a, b) faces the new site p, and the site q faces its twin.
void Delaunay::flip_until_delaunay(std::vector<int> edges) {
  while (!edges.empty()) {
    const int ab = edges.back();
    const int ba = twin_[ab];
    edges.pop_back();
    if (ba < 0) continue;
    const int bp = next(ab);
    const int aq = next(ba);
    const int qb = next(aq);
    const int p = start_[next(bp)];
    const int q = start_[qb];
    if (!in_circle(sites_[start_[ba]], sites_[start_[ab]], sites_[q], sites_[p])) continue;

    // (a, b, p) and (b, a, q) become (a, q, p) and (b, p, q).
    const int beyond_aq = twin_[aq];
    const int beyond_bp = twin_[bp];
    start_[bp] = q;
    start_[aq] = p;
    link(ab, beyond_aq);
    link(ba, beyond_bp);
    link(bp, aq);
    edges.insert(edges.end(), {ab, qb});
  }
}

}  // namespace undula
