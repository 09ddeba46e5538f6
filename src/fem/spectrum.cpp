#include "fem/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "mesh/cell_material.hpp"

namespace undula {
namespace {

/// Noise, louder in the sharp cells because the fastest modes live there.
std::vector<double> starting_vector(const Discretisation& discretisation, const std::vector<float>& sharpness) {
  const Numbering& numbering = discretisation.numbering;
  const double sharpest = *std::max_element(sharpness.begin(), sharpness.end());
  std::minstd_rand random;
  std::vector<double> vector(numbering.layout.slots);
  std::vector<Slot> slots(discretisation.element.size());
  for (Index position = 0; position < std::ssize(numbering.cell_at); ++position) {
    const double loudness = std::max(std::pow(sharpness[numbering.cell_at[position]] / sharpest, 8), 0.01) *
                            std::sqrt(discretisation.wave_operator.cell_inverse_mass[position]);
    numbering.find_slots(position, slots);
    for (const Slot slot : slots) vector[slot] += loudness * (1.0 * random() / std::minstd_rand::max() - 0.5);
  }
  sum_copies(numbering.layout, vector);
  for (Slot slot = 0; slot < numbering.layout.skeleton_slots; ++slot) {
    if (discretisation.wave_operator.inverse_mass[slot] == 0) vector[slot] = 0;
  }
  return vector;
}

}  // namespace

template <int Dim>
std::vector<float> cell_sharpness(const Mesh<Dim>& mesh) {
  std::vector<float> sharpness(mesh.cells.size());
  for (Index cell = 0; cell < std::ssize(sharpness); ++cell) {
    sharpness[cell] = cell_speed(mesh, cell) * barycentric_gradients(mesh, cell).norm();
  }
  return sharpness;
}

template <int Dim>
double cell_omega(const Mesh<Dim>& mesh, const ReferenceElement& element, Index cell) {
  const Eigen::VectorXd scale = (jacobian(mesh, cell) * element.weights()).cwiseSqrt().cwiseInverse();
  Eigen::MatrixXd power = scale.asDiagonal() * element.stiffness(cell_metric(mesh, cell)) * scale.asDiagonal();
  // The norm of a high power of a symmetric matrix is that power of its largest eigenvalue.
  double eigenvalue = 1;
  for (int squarings = 0; squarings < 16; ++squarings) {
    eigenvalue *= std::pow(power.norm(), std::ldexp(1.0, -squarings));
    power.normalize();
    power = power.lazyProduct(power).eval();
  }
  return cell_speed(mesh, cell) * std::sqrt(eigenvalue);
}

SpectrumSearch spectrum_search(const Discretisation& discretisation, const std::vector<float>& sharpness) {
  return {.start = [&] { return starting_vector(discretisation, sharpness); },
          .mass = [&] { return discretisation.lumped_mass(); },
          .time_unit = discretisation.units.time};
}

template std::vector<float> cell_sharpness(const Mesh<2>&);
template std::vector<float> cell_sharpness(const Mesh<3>&);
template double cell_omega(const Mesh<2>&, const ReferenceElement&, Index);
template double cell_omega(const Mesh<3>&, const ReferenceElement&, Index);

}  // namespace undula
