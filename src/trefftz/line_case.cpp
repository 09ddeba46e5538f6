// The mesh of a case in 1D.
#include <algorithm>
#include <cmath>

#include "mesh/boundaries.hpp"
#include "planning/method.hpp"
#include "survey/stations.hpp"
#include "trefftz/slab_case.hpp"

namespace undula::trefftz {
namespace {

/// A stretch of one medium, with no source inside. Heights count from the bottom.
struct Stretch {
  double low;
  double high;
  CellMedium medium;

  /// None is longer than asked for, but for rounding.
  [[nodiscard]] double cells(double crossing) const {
    return std::max(1.0, std::ceil((high - low) / (crossing * medium.vp) - 1e-6));
  }
};

/// From the bottom up.
std::vector<Stretch> layers_of(const Domain& domain, double rounding, const Observer& observer) {
  const auto top_of = [&](std::size_t layer) {
    if (layer == domain.layers.size()) return 0.0;
    const auto& top = domain.layers[layer].top;
    return std::max((top ? std::get<Plane>(top->value).point[0] : domain.max[0]) - domain.min[0], 0.0);
  };
  std::vector<Stretch> layers;
  double ceiling = std::min(top_of(0), domain.max[0] - domain.min[0]);
  for (std::size_t layer = 0; layer < domain.layers.size(); ++layer) {
    const Material& material = domain.layers[layer].material;
    if (const double floor = top_of(layer + 1); floor < ceiling - rounding) {
      layers.push_back({floor, ceiling, {material.rho().least(), material.vp().least()}});
      ceiling = floor;
    } else {
      warn(observer, "{}: layer {} has no cells; layers go from the top down, and the axis points up", material.place,
           layer + 1);
    }
  }
  if (layers.empty()) refuse(domain.place, "the model is empty: the first layer's top is not above min; raise it");
  std::ranges::reverse(layers);
  return layers;
}

/// The field has a kink at a source, which no cell could hold.
void split_at(double height, double rounding, std::vector<Stretch>& stretches) {
  const auto around = std::ranges::upper_bound(stretches, height + rounding, {}, &Stretch::high);
  if (around == stretches.end() || height <= around->low + rounding) return;
  const Stretch lower{around->low, height, around->medium};
  around->low = height;
  stretches.insert(around, lower);
}

/// A pulse that reaches over an end or an interface has a kink or a jump there, which travels on.
void check_pulse(const InitialPulse& pulse, const std::vector<Stretch>& layers, double origin, double tolerance,
                 const Observer& observer) {
  if (pulse.shape != InitialPulse::Shape::gaussian) return;
  const double bottom = origin + layers.front().low;
  const double top = origin + layers.back().high;
  if (pulse.centre < bottom || pulse.centre > top) {
    refuse(pulse.place, "the pulse at {:.9g} m is outside the model, which spans {:.9g} to {:.9g} m; move it inside",
           pulse.centre, bottom, top);
  }
  double gap = pulse.centre - bottom;
  for (const Stretch& layer : layers) gap = std::min(gap, std::abs(origin + layer.high - pulse.centre));
  if (const double clear = pulse.width * std::sqrt(-std::log(tolerance)); gap < clear) {
    warn(observer,
         "{}: the pulse is {:.3g} m from an end or an interface, and may break there, so the tolerance may not hold; "
         "keep it {:.3g} m away",
         pulse.place, gap, clear);
  }
}

void place_on_line(const std::vector<double>& ends, std::array<BoundaryCondition, 2> conditions, double rounding,
                   SlabCase& meshed) {
  for_each_point(meshed.description.survey, [&](const Position& position, const Place& place, const auto& name) {
    const double z = position[0] - meshed.origin;
    if (z < ends.front() - rounding || z > ends.back() + rounding) {
      refuse(place, "{} at {:.9g} m is outside the model, which spans {:.9g} to {:.9g} m; move it inside", name(),
             position[0], meshed.origin + ends.front(), meshed.origin + ends.back());
    }
    Station station{VectorXd::Constant(1, std::clamp(z, ends.front(), ends.back())), {}};
    auto cell = static_cast<Index>(std::lower_bound(ends.begin() + 1, ends.end(), z - rounding) - ends.begin() - 1);
    for (; cell + 1 < std::ssize(ends) && ends[cell] <= z + rounding; ++cell) station.cells.push_back(cell);
    if ((conditions[0] == BoundaryCondition::free && z <= ends.front() + rounding) ||
        (conditions[1] == BoundaryCondition::free && z >= ends.back() - rounding)) {
      station.held = Phase::fluid;
    }
    meshed.stations.push_back(std::move(station));
  });
}

/// Each cell in that many parts.
Canvas canvas_along(const std::vector<double>& ends, int parts, double origin) {
  const auto cells = static_cast<Index>(ends.size() - 1);
  Canvas canvas{{}, MatrixXd(1, cells * parts + 1), std::vector<std::vector<Index>>(cells)};
  canvas.geometry.dimension = 1;
  for (Index cell = 0; cell < cells; ++cell) {
    for (int part = 0; part <= parts; ++part) {
      const Index point = cell * parts + part;
      canvas.points(point) = std::lerp(ends[cell], ends[cell + 1], 1.0 * part / parts);
      canvas.of_cell[cell].push_back(point);
      if (part < parts) canvas.geometry.cells.insert(canvas.geometry.cells.end(), {point, point + 1});
    }
  }
  for (int point = 0; point < canvas.points.size(); ++point)
    canvas.geometry.points.push_back(origin + canvas.points(point));
  return canvas;
}

void add_pictures(const std::vector<double>& ends, SlabCase& meshed) {
  if (keeps_mesh(meshed.description, meshed.mesh.cells.size())) {
    meshed.model.geometry = canvas_along(ends, 1, meshed.origin).geometry;
    for (const Cell& cell : meshed.mesh.cells) meshed.model.vp.push_back(static_cast<float>(cell.medium.vp));
  }
  if (meshed.description.options.output.snapshot_times.empty()) return;
  meshed.canvas = canvas_along(ends, 2 * meshed.degree + 1, meshed.origin);
}

}  // namespace

SlabCase mesh_line(const CaseDescription& description, const Observer& observer) {
  const auto& domain = std::get<Domain>(description.model.geometry);
  const double length = domain.max[0] - domain.min[0];
  const double rounding = relative_rounding * length;
  const SlabChoice choice(description, {});
  std::vector<Stretch> stretches = layers_of(domain, rounding, observer);
  for (const InitialPulse& pulse : description.survey.initial) {
    check_pulse(pulse, stretches, domain.min[0], choice.budget().tolerance(), observer);
  }
  for (const Source& source : description.survey.sources) {
    split_at(source.position[0] - domain.min[0], rounding, stretches);
  }
  double slowest = HUGE_VAL;
  for (const Stretch& stretch : stretches) slowest = std::min(slowest, stretch.medium.vp);

  SlabCase meshed{.description = description, .degree = choice.degrees().back(), .origin = domain.min[0]};
  const auto& given = description.options.size;
  const double size =
      given ? given->value : slowest * choice.accurate_crossings(meshed.degree, length / slowest).points;
  meshed.size = size;
  double count = 0;
  for (const Stretch& stretch : stretches) count += stretch.cells(size / slowest);
  choice.check_memory(meshed.degree, {count, 0}, Precision::double_);

  std::vector<double> ends{stretches.front().low};
  std::vector<CellMedium> media;
  for (const Stretch& stretch : stretches) {
    const double cells = stretch.cells(size / slowest);
    for (int i = 1; i <= cells; ++i) ends.push_back(std::lerp(stretch.low, stretch.high, i / cells));
    media.resize(ends.size() - 1, stretch.medium);
  }
  const std::array conditions{condition_of_side(description.model.boundary, "bottom"),
                              condition_of_side(description.model.boundary, "top")};
  meshed.mesh = line_mesh(ends, media, conditions);
  place_on_line(ends, conditions, rounding, meshed);
  add_pictures(ends, meshed);
  for (std::size_t i = 0; i < description.survey.sources.size(); ++i) {
    if (!meshed.stations[i].held) continue;
    warn(observer, "{}: source {} is on a free end, and so silent; move it inside", description.survey.sources[i].place,
         i + 1);
  }
  return meshed;
}

}  // namespace undula::trefftz
