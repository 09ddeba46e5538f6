#include "fem/plan/reachable_cells.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "mesh/boundaries.hpp"
#include "mesh/parts.hpp"
#include "model/biot.hpp"

namespace undula {
namespace {

double fastest_wave(const Material& material) {
  // The speeds are those of the slowest cells at the centre of the band, and rise with the frequency.
  if (material.is_lossy()) return material.vp().most() * std::pow(1e3, exponent_of_quality(material.qp().least()));
  if (!material.pores) return material.vp().most();
  return derived_property(material,
                          [&](const Position& point) {
                            return 1 / waves_of(without_drag(biot_at(material, point)), 1).fast.g.real();
                          })
      .most();
}

/// Boxes around runs of neighbouring stations, which hug a slanting line as one box would not.
template <int Dim>
class StationBoxes {
 public:
  explicit StationBoxes(const std::vector<LocatedPoint<Dim>>& stations)
      : boxes_(std::min<std::size_t>(stations.size(), 8)) {
    for (std::size_t i = 0; i < stations.size(); ++i)
      boxes_[i * boxes_.size() / stations.size()].include(stations[i].point);
  }

  [[nodiscard]] double distance_to(const Point<Dim>& point) const {
    double least = HUGE_VAL;
    for (const Box<Dim>& box : boxes_) least = std::min(least, box.distance_to(point));
    return least;
  }

 private:
  std::vector<Box<Dim>> boxes_;
};

/// Until then every source stays below a thousandth of the tolerance, as a share of its peak.
double silent_start(const CaseDescription& description) {
  const double faint = 1e-3 * ErrorBudget(description).tolerance();
  double start = description.survey.time.end;
  for (const Wavelet& wavelet : wavelets_of(description)) {
    const double step = 0.5 / wavelet.highest_omega();
    double time = std::max(wavelet.peak_time() - wavelet.half_length(), 0.0);
    while (time < start && std::abs(wavelet(time)) <= faint * std::abs(wavelet.peak())) time += step;
    start = std::min(start, std::max(time - step, 0.0));
  }
  return start;
}

template <typename T>
void keep_entries(std::vector<T>& list, const std::vector<Index>& kept) {
  for (std::size_t i = 0; i < kept.size(); ++i) list[i] = list[kept[i]];
  list.resize(kept.size());
}

}  // namespace

// No path is faster than the straight one at the highest speed. A few cells more allow for the numerical precursor.
template <int Dim>
std::vector<Index> reachable_cells(const FemPlan<Dim>& meshed) {
  const Mesh<Dim>& mesh = meshed.mesh;
  const CaseDescription& description = meshed.description;
  if (!description.options.skips_quiet() || !description.options.output.snapshot_times.empty()) return {};
  double speed = 0;
  for (const Material& material : mesh.materials) speed = std::max(speed, fastest_wave(material));
  const double reach =
      speed * (description.survey.time.end - (meshed.precision == Precision::single ? silent_start(description) : 0));
  const StationBoxes<Dim> sources(meshed.survey.sources);
  const StationBoxes<Dim> receivers(meshed.survey.receivers);
  std::vector<Index> cells;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Point<Dim> centre = centroid(mesh, cell);
    const double there = sources.distance_to(centre);
    const double back = receivers.distance_to(centre);
    const double margin = 2 * edge_matrix(mesh, cell).colwise().norm().maxCoeff();
    if (there + back <= reach + margin || std::min(there, back) <= margin) cells.push_back(cell);
  }
  if (10 * cells.size() > 9 * mesh.cells.size()) cells.clear();
  return cells;
}

template <int Dim>
void cut_to_reachable(FemPlan<Dim>& meshed) {
  const std::vector<Index>& kept = meshed.reachable;
  if (kept.empty()) return;
  Mesh<Dim>& mesh = meshed.mesh;
  std::map<Simplex<Dim>, BoundaryCondition> old_conditions;
  for (const auto& [vertices, condition] : mesh.boundary) old_conditions[vertices] = condition;
  std::vector<std::int64_t> tags = std::move(mesh.cell_tags);
  if (!tags.empty()) keep_entries(tags, kept);
  keep_entries(mesh.cells, kept);
  keep_entries(mesh.cell_material, kept);
  keep_entries(meshed.kinds, kept);
  keep_entries(meshed.sharpness, kept);

  std::vector<BoundaryFacet<Dim>> conditions;
  for (const OuterFacet<Dim>& facet : outer_facets(mesh)) {
    const auto old = old_conditions.find(facet.vertices);
    conditions.push_back(
        {facet.vertices, old != old_conditions.end() ? old->second : dirichlet_condition(phase_of(mesh, facet.cell))});
  }
  std::vector<Index> all(kept.size());
  std::iota(all.begin(), all.end(), 0);
  mesh = part_of<Dim>(mesh, all, conditions);
  mesh.cell_tags = std::move(tags);
  for (auto* stations : {&meshed.survey.sources, &meshed.survey.receivers}) {
    for (LocatedPoint<Dim>& station : *stations) {
      for (CellPoint<Dim>& touched : station.cells)
        touched.cell = std::ranges::lower_bound(kept, touched.cell) - kept.begin();
    }
  }
}

template decltype(reachable_cells<2>) reachable_cells<2>;
template decltype(reachable_cells<3>) reachable_cells<3>;
template decltype(cut_to_reachable<2>) cut_to_reachable<2>;
template decltype(cut_to_reachable<3>) cut_to_reachable<3>;

}  // namespace undula
