#include "model/validity.hpp"

#include <fmt/format.h>

#include <cmath>

#include "model/water.hpp"

namespace undula {
namespace {

/// The bulk modulus, rho (vp^2 - 4/3 vs^2), must be positive.
const double largest_share = std::sqrt(0.75);

void check_speeds(double vp, double vs, const std::string& where, const Place& place) {
  if (vs < largest_share * vp) return;
  refuse(place,
         "vs = {:.6g} m/s with vp = {:.6g} m/s{} leaves no positive bulk modulus, so no solid can have it; vs must be "
         "below {:.6g} m/s, and is about {:.4g} m/s in rock",
         vs, vp, where, largest_share * vp, vp / std::sqrt(3.0));
}

}  // namespace

void check_solid(const Material& material, const Domain* domain, const Place& place) {
  if (material.vs.most() < largest_share * material.vp.least()) return;
  if (!material.vp.varies() && !material.vs.varies()) check_speeds(material.vp.least(), material.vs.least(), "", place);
  for (const PropertyGrid* grid : {material.vp.grid(), material.vs.grid()}) {
    if (grid == nullptr) continue;
    Position point(grid->shape.size());
    for (std::size_t sample = 0; sample < grid->values.size(); ++sample) {
      for (std::size_t axis = point.size(), rest = sample; axis-- > 0; rest /= grid->shape[axis]) {
        const double sign = axis + 1 == point.size() ? -1 : 1;
        point[axis] = grid->origin[axis] + sign * (rest % grid->shape[axis]) * grid->spacing[axis];
        if (domain != nullptr) point[axis] = std::clamp(point[axis], domain->min[axis], domain->max[axis]);
      }
      const double vp = material.vp.at(point);
      const double vs = material.vs.at(point);
      if (vs >= largest_share * vp) check_speeds(vp, vs, fmt::format(" at ({:.9g}) m", fmt::join(point, ", ")), place);
    }
  }
}

bool had_water(const Material& material) { return material.vs.grid() != nullptr && !material.vs.grid()->water.empty(); }

void check_not_in_water(const Material& material, const Position& point) {
  if (!had_water(material) || !is_deep_in_water(*material.vs.grid(), point)) return;
  refuse(material.place,
         "this solid reaches ({:.6g}) m, where its grid of vs is zero; a layer or region is either fluid or solid, so "
         R"(give the water one of its own, without vs, and give the sea bed as the "top" of the layer below)",
         fmt::join(point, ", "));
}

}  // namespace undula
