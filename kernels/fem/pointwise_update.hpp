// The kernel for cells whose law differs from point to point (varying moduli, or a PML), for porous
// rock, and for cells that are too large for one thread of a GPU.
#pragma once

#include "kernels/fem/patch_update.hpp"
#include "kernels/fem/wave_operator.hpp"

namespace undula::kernels {

/// A product with a matrix makes this many sums at once: enough to hide their latency, and few enough for any CPU's
/// registers. A GPU loads its eight factors in two accesses.
inline constexpr int product_rows = device_path ? 8 : 9;

template <typename Real>
struct alignas(device_path ? 16 : sizeof(Real)) BlockColumn {
  Real rows[product_rows];
};

/// A PointwiseOperator on the device.
template <typename Real>
struct DevicePointwise {
  PointwiseShape shape;
  Array<BlockColumn<Real>> gradient;    ///< in blocks of rows, column by column
  Array<BlockColumn<Real>> divergence;  ///< its transpose
  Array<Real> inverse_weights;
  Array<Real> cells;
  Array<Real> cell_masses;
  Array<Real> frictions;
  Array<Real> moduli;
  Array<DampedPatch> patches;
  Array<Real> damping;
  Array<Real> memory;  ///< of the PML's filters
  Array<Real> shifts;  ///< of the BiotMass
  Array<Real> scales;
};

template <typename Real>
DevicePointwise<Real> pointwise_on_device(const WaveOperator& wave_operator, const Array<Real>& memory);

/// Like a PatchUpdate. `half_step` is zero unless the PML is to absorb.
template <typename Real>
void update_pointwise(const DeviceOperator<Real>& wave_operator, const DevicePointwise<Real>& pointwise,
                      const ActivePatches& active, const DeviceUpdate<Real>& update, const PatchList& patches,
                      Real half_step);

}  // namespace undula::kernels
