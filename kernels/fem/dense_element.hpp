// What only the pointwise kernel needs on the device.
#pragma once

#include "kernels/fem/patch_update.hpp"

namespace undula::kernels {

/// A product with a matrix makes this many sums at once: enough to hide their latency, and few enough for any CPU's
/// registers. A GPU loads its eight factors in two accesses.
inline constexpr int product_rows = device_path ? 8 : 9;

KOKKOS_FORCEINLINE_FUNCTION constexpr int blocks_of(int rows) { return (rows + product_rows - 1) / product_rows; }

template <typename Real>
struct alignas(device_path ? 16 : sizeof(Real)) BlockColumn {
  Real rows[product_rows];
};

template <typename Real>
struct DevicePointwise {
  CellShape shape;
  Array<BlockColumn<Real>> gradient;    ///< in blocks of rows, column by column
  Array<BlockColumn<Real>> divergence;  ///< its transpose
  Array<Real> inverse_weights;
  Array<Real> shifts;  ///< of the BiotMass
  Array<Real> scales;
};

template <typename Real, typename Entry>
std::vector<BlockColumn<Real>> in_blocks(int rows, int columns, Entry entry) {
  std::vector<BlockColumn<Real>> blocks(blocks_of(rows) * columns);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      blocks[row / product_rows * columns + column].rows[row % product_rows] = entry(row, column);
    }
  }
  return blocks;
}

template <typename Real>
DevicePointwise<Real> pointwise_on_device(const WaveOperator& wave_operator) {
  const int nodes = wave_operator.shape.nodes;
  const int derivatives = wave_operator.shape.derivatives();
  const auto entry = [&](int row, int node) { return wave_operator.element.gradient[row * nodes + node]; };
  const auto transposed = [&](int node, int row) { return entry(row, node); };
  return {wave_operator.shape,
          to_device<BlockColumn<Real>>("pointwise::gradient", in_blocks<Real>(derivatives, nodes, entry)),
          to_device<BlockColumn<Real>>("pointwise::divergence", in_blocks<Real>(nodes, derivatives, transposed)),
          to_device<Real>("pointwise::inverse_weights", wave_operator.element.inverse_weights),
          to_device<Real>("biot_mass::shifts", wave_operator.biot_mass.shifts),
          to_device<Real>("biot_mass::scales", wave_operator.biot_mass.scales)};
}

}  // namespace undula::kernels
