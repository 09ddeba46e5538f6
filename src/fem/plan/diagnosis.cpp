#include "fem/plan/diagnosis.hpp"

#include <algorithm>
#include <numeric>

#include "base/text.hpp"
#include "fem/plan/local_steps.hpp"
#include "fem/plan/spectrum.hpp"
#include "mesh/geometry.hpp"

namespace undula {
namespace {

template <int Dim>
std::string describe_cell(const Mesh<Dim>& mesh, Index cell) {
  const double thickness = 1 / barycentric_gradients(mesh, cell).rowwise().norm().maxCoeff();
  const Point<Dim> centre = mesh.origin + centroid(mesh, cell);
  const double grain = std::pow(10.0, std::floor(std::log10(thickness)) - 1);
  return fmt::format(
      "{} at {} m, {:.3g} m thick",
      mesh.cell_tags.empty() ? fmt::format("cell {}", cell + 1) : fmt::format("element {}", mesh.cell_tags[cell]),
      to_text<Dim>((centre / grain).array().round() * grain), thickness);
}

}  // namespace

template <int Dim>
StepLimit find_step_limit(const FemPlan<Dim>& meshed, const ReferenceElement& element, const TimeScheme& scheme,
                          double highest_omega) {
  const auto step_of = [&](Index cell) {
    return stable_time_step(scheme.order(), cell_omega(meshed.mesh, element, cell));
  };
  const auto sharper = [&](Index a, Index b) {
    return std::pair(meshed.sharpness[a], b) > std::pair(meshed.sharpness[b], a);
  };
  std::vector<Index> cells(meshed.sharpness.size());
  std::iota(cells.begin(), cells.end(), 0);

  StepLimit limit;
  std::nth_element(cells.begin(), cells.begin() + cells.size() / 2, cells.end(), sharper);
  limit.typical_step = step_of(cells[cells.size() / 2]);
  double applications = 0;
  for (const Index cell : cells)
    applications += applications_in(meshed.levels.of(cell), meshed.substeps) / cells.size();
  limit.cost = std::max(applications * limit.typical_step / stable_time_step(scheme.order(), highest_omega), 1.0);
  const auto listed = cells.begin() + std::min<std::size_t>(3, cells.size());
  std::partial_sort(cells.begin(), listed, cells.end(), sharper);
  for (auto cell = cells.begin(); cell != listed; ++cell) {
    limit.cells.push_back(
        fmt::format("{}, which alone allows {:.3g} s", describe_cell(meshed.mesh, *cell), step_of(*cell)));
  }
  return limit;
}

template decltype(find_step_limit<2>) find_step_limit<2>;
template decltype(find_step_limit<3>) find_step_limit<3>;

}  // namespace undula
