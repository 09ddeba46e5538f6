// The exact field of a point source in an unbounded fluid, solid or porous rock.
#pragma once

#include "exact/spectra.hpp"
#include "model/biot.hpp"

namespace undula {

/// A uniform material. A fluid has vs = 0.
struct Elasticity {
  double vp = 0;
  double vs = 0;
  double rho = 0;

  [[nodiscard]] double mu() const { return rho * vs * vs; }
  [[nodiscard]] double lambda() const { return rho * vp * vp - 2 * mu(); }
  [[nodiscard]] double bulk_modulus() const { return lambda() + 2 * mu() / 3; }
};

/// For a wavelet exp(s t), where s has a positive real part. The source's type must suit the medium.
Response response_of_full_space(const Elasticity& medium, const Source& source, const Position& receiver, Complex s);

/// Likewise for a medium with pores. The source acts on the whole rock, and not between its frame and its fluid.
Response response_of_full_space(const Biot& medium, const Source& source, const Position& receiver, Complex s);

}  // namespace undula
