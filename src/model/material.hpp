// What fills a layer, or a region of a mesh.
#pragma once

#include <array>
#include <optional>

#include "base/messages.hpp"
#include "media/rock.hpp"
#include "model/property.hpp"

namespace undula {

enum class Phase { fluid, solid };

struct Material {
  Property vp;
  Property rho = 1000;
  Place place;
  Property vs = 0;  ///< zero in a fluid, and above zero throughout a solid

  std::optional<PorousRock> rock{};  ///< makes a solid porous; its vp, vs and rho are then those without any flow
  Property slow_wave = 0;            ///< the speed of its slow P wave, if cells must be smaller for that than for vs
  std::optional<Electrics> electrics{};

  [[nodiscard]] Phase phase() const { return vs.most() > 0 ? Phase::solid : Phase::fluid; }
  /// The speed of its slowest body wave, which sets the size of its cells.
  [[nodiscard]] const Property& slowest() const {
    return slow_wave.most() > 0 ? slow_wave : phase() == Phase::solid ? vs : vp;
  }
  [[nodiscard]] bool varies() const { return vp.varies() || rho.varies() || vs.varies(); }
  [[nodiscard]] std::array<Property*, 3> properties() { return {&vp, &rho, &vs}; }
  [[nodiscard]] std::array<const Property*, 3> properties() const { return {&vp, &rho, &vs}; }
};

}  // namespace undula
