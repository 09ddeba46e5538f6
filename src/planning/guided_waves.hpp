// Waves in thin layers that are slower than any of the materials: flexural waves in a plate, such as ice on water, and
// Krauklis's waves in a fluid between solids.
#pragma once

#include <vector>

#include "model/model.hpp"

namespace undula {

/// For each layer of a [domain], the speed of such a wave at that angular frequency, as a share of the layer's slowest
/// body wave; one if it guides none. A layer counts with its median thickness.
std::vector<double> guided_wave_shares(const Model& model, double omega);

}  // namespace undula
