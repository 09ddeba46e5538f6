#include "survey/stations.hpp"

#include <algorithm>
#include <nanoflann.hpp>

#include "survey/quantities.hpp"

namespace undula {
namespace {

template <int Dim>
std::vector<Point<Dim>> distinct_points(std::vector<Point<Dim>> stations) {
  std::sort(stations.begin(), stations.end(), [](const Point<Dim>& a, const Point<Dim>& b) {
    return std::lexicographical_compare(a.data(), a.data() + Dim, b.data(), b.data() + Dim);
  });
  stations.erase(std::unique(stations.begin(), stations.end()), stations.end());
  return stations;
}

/// A k-d tree over the distinct ones of some points, since nanoflann 1.6.1 crashes on many at one place.
template <int Dim>
class StationTree {
 public:
  explicit StationTree(const std::vector<Point<Dim>>& stations)
      : cloud_{distinct_points<Dim>(stations)}, tree_(Dim, cloud_) {}

  /// To the nearest point that is further than `least`; infinite without one.
  [[nodiscard]] double distance_from(const Point<Dim>& point, double least) const {
    Nearest nearest{cloud_.points, point, least};
    tree_.findNeighbors(nearest, point.data(), {});
    return nearest.distance;
  }

 private:
  // nanoflann looks up the members of these two by name.
  struct Cloud {
    std::vector<Point<Dim>> points;

    [[nodiscard]] std::size_t kdtree_get_point_count() const { return points.size(); }
    [[nodiscard]] double kdtree_get_pt(std::size_t index, std::size_t axis) const { return points[index][axis]; }
    bool kdtree_get_bbox(auto& /*box*/) const { return false; }
  };

  /// Distances decide meshes and time steps, so their rounding is kept independent of the tree: they are computed here,
  /// and the search reaches a little further than it must.
  struct Nearest {
    using DistanceType = double;

    const std::vector<Point<Dim>>& points;
    const Point<Dim>& point;
    double least;
    double distance = std::numeric_limits<double>::infinity();

    // NOLINTBEGIN(readability-identifier-naming)
    bool addPoint(double /*squared_distance*/, std::size_t index) {
      const double candidate = (point - points[index]).norm();
      if (candidate > least) distance = std::min(distance, candidate);
      return true;
    }
    [[nodiscard]] double worstDist() const { return distance * distance * (1 + 1e-9); }
    // NOLINTEND(readability-identifier-naming)
    [[nodiscard]] bool full() const { return true; }
    void sort() const {}
  };

  Cloud cloud_;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud, Dim> tree_;
};

}  // namespace

template <int Dim>
std::vector<double> nearest_distances(const std::vector<Point<Dim>>& points, const std::vector<Point<Dim>>& others,
                                      double least) {
  if (others.empty()) return std::vector<double>(points.size(), HUGE_VAL);
  const StationTree<Dim> tree(others);
  std::vector<double> distances;
  distances.reserve(points.size());
  for (const Point<Dim>& point : points) distances.push_back(tree.distance_from(point, least));
  return distances;
}

template <int Dim>
NearestOffsets nearest_offsets(const Survey& survey, const Stations<Dim>& stations, double least) {
  NearestOffsets nearest{{}, nearest_distances(stations.receivers, stations.sources, least)};
  std::vector<Point<Dim>> fixed;
  auto first = stations.receivers.begin();
  for (const Receivers& group : survey.receivers) {
    if (!group.spreads) fixed.insert(fixed.end(), first, first + group.positions.size());
    first += group.positions.size();
  }
  nearest.of_sources = nearest_distances(stations.sources, fixed, least);

  for (std::size_t before = 0; const Receivers& group : survey.receivers) {
    if (group.spreads) std::fill_n(nearest.of_receivers.begin() + before, group.positions.size(), HUGE_VAL);
    for (std::size_t shot = 0; group.spreads && shot < stations.sources.size(); ++shot) {
      for (const std::uint32_t i : (*group.spreads)[shot]) {
        const double offset = (stations.receivers[before + i] - stations.sources[shot]).norm();
        if (offset <= least) continue;
        nearest.of_sources[shot] = std::min(nearest.of_sources[shot], offset);
        nearest.of_receivers[before + i] = std::min(nearest.of_receivers[before + i], offset);
      }
    }
    before += group.positions.size();
  }
  return nearest;
}

double smallest_boundary_gap(const Survey& survey, const std::vector<double>& source_gaps,
                             const std::vector<double>& receiver_gaps) {
  double smallest = std::numeric_limits<double>::infinity();
  const auto include = [&](auto first, std::size_t count) {
    const double gap = *std::max_element(first, first + count);
    if (gap > 0) smallest = std::min(smallest, gap);
    return first + count;
  };
  const std::size_t together = survey.separate_shots ? 1 : source_gaps.size();
  for (auto shot = source_gaps.begin(); shot != source_gaps.end();) shot = include(shot, together);
  auto next = receiver_gaps.begin();
  for (const Receivers& group : survey.receivers) next = include(next, group.positions.size());
  return smallest;
}

template <int Dim>
void refuse_outside(const Place& place, const std::string& name, const Point<Dim>& point, const Point<Dim>& nearest,
                    const Box<Dim>& model) {
  const Point<Dim> offset = point - nearest;
  const bool above = offset[Dim - 1] > 0.5 * offset.norm();
  refuse(place, "{} at {} m is {:.3g} m {}; the nearest point inside is {} m, and the model spans {} to {} m{}", name,
         to_text(point), offset.norm(), above ? "above the surface" : "outside the model", to_text(nearest),
         to_text(model.low), to_text(model.high), above ? "; the last axis points up, so depths count downwards" : "");
}

template <int Dim>
void warn_about_stations(const Survey& survey, double rounding,
                         const std::function<std::optional<Phase>(const Point<Dim>&)>& silent_in,
                         const Observer& observer) {
  const auto condition_of = [](Phase phase) {
    return phase == Phase::fluid ? "a free boundary, where the pressure is zero"
                                 : "a rigid boundary, which does not move";
  };
  const Stations<Dim> stations(survey);
  for (std::size_t i = 0; i < stations.sources.size(); ++i) {
    const std::optional<Phase> phase = silent_in(stations.sources[i]);
    if (!phase || survey.sources[i].type == SourceType::moment) continue;
    warn(observer, "{}: source {} is on {}, so it is silent; move it inside", survey.sources[i].place, i + 1,
         condition_of(*phase));
  }

  const std::vector<double> offsets = nearest_offsets(survey, stations, -1).of_receivers;
  const auto at_source = [&](const Point<Dim>& receiver) {
    return offsets[&receiver - stations.receivers.data()] <= rounding;
  };
  auto first = stations.receivers.begin();
  for (const Receivers& group : survey.receivers) {
    const auto last = first + group.positions.size();
    const Phase phase = recorded_by(group).back() == Quantity::pressure ? Phase::fluid : Phase::solid;
    if (std::all_of(first, last, [&](const Point<Dim>& point) { return silent_in(point) == phase; })) {
      warn(observer, "{}: the receivers of {} are on {}; move them inside", group.place, in_quotes(group.name),
           condition_of(phase));
    }
    if (const auto found = std::find_if(first, last, at_source); found != last) {
      warn(observer,
           "{}: receiver {} of {} is at a source, where the {} is infinite; its direct wave depends on the mesh",
           group.place, found - first + 1, in_quotes(group.name), traits_of(recorded_by(group).back()).name);
    }
    first = last;
  }
}

template decltype(nearest_distances<2>) nearest_distances<2>;
template decltype(nearest_distances<3>) nearest_distances<3>;
template decltype(nearest_offsets<2>) nearest_offsets<2>;
template decltype(nearest_offsets<3>) nearest_offsets<3>;
template decltype(refuse_outside<2>) refuse_outside<2>;
template decltype(refuse_outside<3>) refuse_outside<3>;
template decltype(warn_about_stations<2>) warn_about_stations<2>;
template decltype(warn_about_stations<3>) warn_about_stations<3>;

}  // namespace undula
