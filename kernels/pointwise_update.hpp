// The kernel for cells whose law differs from point to point: a varying density, or an absorbing layer.
#pragma once

#include "kernels/acoustic_operator.hpp"
#include "kernels/patch_update.hpp"

namespace undula::kernels {

/// A PointwiseOperator on the device.
template <typename Real>
struct DevicePointwise {
  PointwiseShape shape;
  Array<Real> gradient;    ///< both in blocks of `product_rows` rows, column by column
  Array<Real> divergence;  ///< its transpose
  Array<Real> inverse_weights;
  Array<Real> axes;
  Array<Real> cell_masses;
  Array<Real> frictions;
  Array<Real> buoyancy;
  Array<DampedPatch> patches;
  Array<Real> damping;
  Array<Real> memory;  ///< of the layer's filters
};

template <typename Real>
DevicePointwise<Real> pointwise_on_device(const PointwiseOperator& pointwise);

/// Like a PatchUpdate, on the patches from `first_patch` on. `half_step` is zero unless the layer is to absorb.
template <typename Real>
void update_pointwise(const DeviceOperator<Real>& wave_operator, const DevicePointwise<Real>& pointwise,
                      const Front& front, const DeviceUpdate<Real>& update, int first_patch, Real half_step);

}  // namespace undula::kernels
