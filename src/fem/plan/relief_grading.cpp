#include "fem/plan/relief_grading.hpp"

#include <algorithm>
#include <cmath>

#include "survey/stations.hpp"

namespace undula {
namespace {

/// Facets of the size L that miss heights of d shift a wave of the wavenumber k by about this times (k d) (k L). Their
/// errors have both signs, so long waves average them out. The factor suits Mount St Helens and
/// perf/error_against_time.
constexpr double scattering_factor = 0.2;

/// Likewise on the height that is missed next to a station, which the squares sample only roughly.
constexpr double near_factor = 2;

/// The cells on a top shrink by at most 2 to this power.
constexpr int most_divisions = 3;

/// Divides one top into squares, until the facets over each would do.
class Relief {
 public:
  Relief(const Domain& domain, const Layers<3>& layers, std::size_t layer, const Sizing<3>& sizing,
         const std::vector<Point<3>>& stations, double omega, double allowed)
      : domain_(domain),
        layers_(layers),
        top_(domain.layers[layer].top->value),
        layer_(layer),
        sizing_(sizing),
        stations_(stations),
        omega_(omega),
        allowed_(allowed) {}

  void add_spots(std::vector<FineSpot<3>>& spots) const {
    const double size = sizing_.crossing_seconds * domain_.layers[layer_].material.slowest().least();
    const Box<3> box = sizing_.unpadded.grown(size / 2);
    const Eigen::Array2d counts = ((box.high - box.low).head<2>() / size).array().ceil().min(1000);
    for (int i = 0; i < counts.x(); ++i) {
      for (int j = 0; j < counts.y(); ++j) {
        const Eigen::Array2d share = Eigen::Array2d(i + 0.5, j + 0.5) / counts;
        divide(box.low.head<2>().array() + share * (box.high - box.low).head<2>().array(), size, 0, spots);
      }
    }
  }

 private:
  void divide(const Point<2>& centre, double size, int halvings, std::vector<FineSpot<3>>& spots) const {
    const Point<3> point(centre.x(), centre.y(), top_.height(centre));
    const double excess = error_of_facets(point, size) / allowed_;
    // Within a factor of 2 in size, the error is taken to fall with its cube.
    if (excess <= 2.8 || halvings == most_divisions) {
      const double wanted = size * std::clamp(std::cbrt(1 / excess), halvings == most_divisions ? 1 : 0.7, 1.5);
      if (halvings > 0 || excess > 1) spots.push_back({point, wanted, true});
      return;
    }
    for (const double x : {-0.25, 0.25}) {
      for (const double y : {-0.25, 0.25}) divide(centre + size * Point<2>(x, y), size / 2, halvings + 1, spots);
    }
  }

  /// The root mean square of what edges of that length through the point miss at their middles.
  [[nodiscard]] double missed_height(const Point<3>& point, double size) const {
    double squares = 0;
    for (const Point<2>& way : {Point<2>(1, 0), Point<2>(0.5, 0.866), Point<2>(-0.5, 0.866)}) {
      const Point<2> half = size / 2 * way;
      squares +=
          std::pow((top_.height(point.head<2>() + half) + top_.height(point.head<2>() - half)) / 2 - point.z(), 2);
    }
    return std::sqrt(squares / 3);
  }

  // A station feels the whole of what the facet under it misses. In a fluid the pressure grows with the depth, so
  // there the height counts against the distance.
  [[nodiscard]] double error_of_facets(const Point<3>& point, double size) const {
    const std::vector<double> heights = layers_.heights_at(point.head<2>());
    if (heights[layer_] != point.z() || heights[layer_] == heights[layer_ + 1]) return 0;
    const Material& below = domain_.layers[layer_].material;
    const Material& above = domain_.layers[layers_.layer_at(point + Point<3>(0, 0, 1e-6 * size))].material;
    const bool is_ground = heights.front() == point.z();
    const auto impedance = [&](const Material& material) { return material.rho().at(point) * material.vp().at(point); };
    const double contrast = is_ground || above.phase() != below.phase()
                                ? 1
                                : std::abs(impedance(below) - impedance(above)) / (impedance(below) + impedance(above));
    const double wavenumber =
        omega_ / std::min(below.slowest().at(point), (is_ground ? below : above).slowest().at(point));
    double distance = HUGE_VAL;
    for (const Point<3>& station : stations_) distance = std::min(distance, (station - point).squaredNorm());
    distance = std::max(std::sqrt(distance), 1e-3 * size);
    const double felt = is_ground && below.phase() == Phase::fluid ? std::max(wavenumber, 1 / distance) : wavenumber;
    const double near = felt * std::min(std::pow(size / (2 * distance), 2), 1.0) * near_factor;
    return contrast * missed_height(point, size) * std::max(near, scattering_factor * wavenumber * wavenumber * size);
  }

  const Domain& domain_;
  const Layers<3>& layers_;
  Surface<3> top_;
  std::size_t layer_;
  const Sizing<3>& sizing_;
  const std::vector<Point<3>>& stations_;
  double omega_;
  double allowed_;
};

}  // namespace

std::vector<FineSpot<3>> relief_spots(const CaseDescription& description, const Domain& extended,
                                      const Sizing<3>& sizing, double omega, double allowed) {
  auto [stations, receivers] = Stations<3>(description.survey);
  stations.insert(stations.end(), receivers.begin(), receivers.end());
  const Layers<3> layers(extended);
  std::vector<FineSpot<3>> spots;
  for (std::size_t layer = 0; layer < extended.layers.size(); ++layer) {
    const auto& top = extended.layers[layer].top;
    if (top && std::holds_alternative<HeightTable>(top->value))
      Relief(extended, layers, layer, sizing, stations, omega, allowed).add_spots(spots);
  }
  return spots;
}

}  // namespace undula
