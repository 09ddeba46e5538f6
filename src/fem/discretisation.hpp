// The acoustic equation on a mesh, as  p'' = A p + M^-1 f  with  A = -M^-1 K.
#pragma once

#include <memory>
#include <vector>

#include "fem/numbering.hpp"
#include "kernels/device_fields.hpp"
#include "stepping/error_budget.hpp"

namespace undula {

struct Discretisation {
  ReferenceElement element;
  Precision precision;
  Numbering numbering;
  Units units;
  AcousticOperator wave_operator;

  /// In the device's units; zero on free walls.
  [[nodiscard]] double inverse_mass(Slot slot) const;
  /// Of every slot, but zero for further copies, padding and nodes on free walls: the weights of the inner product.
  [[nodiscard]] std::vector<double> lumped_mass() const;

  [[nodiscard]] std::unique_ptr<WaveFields> make_fields(const PointOperators& points = {}) const;
};

template <int Dim>
Discretisation discretise(const Mesh<Dim>& mesh, const ElementDefinition& element, Precision precision);

/// With a layout other than the one that suits the device best.
template <int Dim>
Discretisation discretise(const Mesh<Dim>& mesh, const ElementDefinition& element, Precision precision,
                          DeviceShape shape);

/// The cell's metric as `reference_axes` defines it, in SI units.
template <int Dim>
Eigen::Matrix<double, Dim, Dim> cell_metric(const Mesh<Dim>& mesh, Index cell);

}  // namespace undula
