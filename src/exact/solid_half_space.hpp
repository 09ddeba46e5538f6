// The exact field near the plane top of a solid in 2D: Lamb's problem, and the sea bed.
#pragma once

#include <optional>

#include "exact/full_space.hpp"

namespace undula {

struct SolidHalfSpace {
  Plane plane;
  Elasticity solid;
  std::optional<Elasticity> fluid;  ///< above the plane; without it there is vacuum
};

/// As response_of_full_space. `side` is the receiver's medium, which matters on the plane; the source's follows from
/// its type. A point just beyond its medium counts as on the plane.
Response response_of_half_space(const SolidHalfSpace& model, const Source& source, const Position& receiver, Phase side,
                                Complex s);

}  // namespace undula
