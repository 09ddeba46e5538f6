#include "fem/element_model.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace undula {
namespace {

// clang-format off
constexpr std::array<ElementModel, 12> models{{
    {"tri1n3",     2, 5.66,  2, 2.0, 1.0,   2.9,   4},
    {"tri2n7",     4, 9.29,  3, 3.0, 1.0,   9.9,  12},
    {"tri3n12",    6, 11.5,  4, 5.0, 1.0,  16.6,  20},
    {"tri4n18",    8, 13.6,  5, 7.0, 1.0,  30.0,  30},
    {"tri5n30",   10, 13.7,  6, 8.0, 1.0,  75.0,  65},
    {"tri6n39",   12, 18.5,  7, 9.0, 1.0,  90.0,  95},
    {"tet1n4",     2, 6.0,   2, 2.0, 1.0,   5.0,   5},
    {"tet2n15",    4, 11.0,  3, 3.0, 1.0,  18.0,  28},
    {"tet2n23",    4, 9.0,   3, 3.0, 1.0,  64.0,  45},
    {"tet3n24nc",  2, 40.0,  3, 3.0, 1.0,  33.0,  45},
    {"tet3n32",    6, 13.0,  4, 5.0, 1.0,  32.0,  65},
    {"tet4n65",    8, 15.0,  5, 7.0, 1.0,  75.0, 190},
}};
// clang-format on

}  // namespace

double ElementModel::error(const ErrorBudget& budget, const Resolution& resolution) const {
  const double waves = budget.pulse_error([&](double omega, double seconds) {
    const double drift = omega * seconds * std::pow(omega * resolution.path_crossing / phase_scale, phase_order);
    return drift + std::pow(omega * resolution.point_crossing / local_scale, local_order);
  });
  return std::max(waves, std::pow(resolution.nearness / near_scale, local_order));
}

double ElementModel::nearness_for(double error) const { return near_scale * std::pow(error, 1.0 / local_order); }

const ElementModel& model_of(const ElementDefinition& element) {
  return *std::find_if(models.begin(), models.end(), [&](const auto& model) { return model.name == element.name; });
}

}  // namespace undula
