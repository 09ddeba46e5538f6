// The host's way to the device. It includes no Kokkos, so host code cannot reach a device view.
#pragma once

#include <memory>
#include <string_view>

#include "kernels/acoustic_operator.hpp"

namespace undula {

/// `Real` is float or double.
template <typename Real>
std::unique_ptr<WaveFields> make_device_fields(std::string_view element, const PatchLayout& layout,
                                               const AcousticOperator& wave_operator, const PointOperators& points);

}  // namespace undula
