#include "fem/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "mesh/geometry.hpp"

namespace undula {
namespace {

/// The tridiagonal matrix that Lanczos's method builds.
struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> beside{0};  ///< entry i couples rows i - 1 and i

  /// All eigenvalues are below x if x - T has positive pivots.
  [[nodiscard]] bool is_below(double x) const {
    double pivot = 1;
    for (std::size_t i = 0; i < diagonal.size() && pivot > 0; ++i)
      pivot = x - diagonal[i] - beside[i] * beside[i] / pivot;
    return pivot > 0;
  }

  [[nodiscard]] double largest_eigenvalue() const {
    double low = 0;
    double high = 3 * *std::max_element(diagonal.begin(), diagonal.end());
    for (int halving = 0; halving < 50; ++halving) (is_below((low + high) / 2) ? high : low) = (low + high) / 2;
    return high;
  }
};

/// Noise, louder in the sharp cells because the fastest modes live there.
std::vector<double> starting_vector(const Discretisation& discretisation, const std::vector<float>& sharpness) {
  const Numbering& numbering = discretisation.numbering;
  const double sharpest = *std::max_element(sharpness.begin(), sharpness.end());
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): a run must be repeatable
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

/// The largest eigenvalue of -A, from below. Field 0 holds the starting vector, field 1 zeros and field 2 the mass.
double lanczos(WaveFields& fields, int iterations) {
  constexpr int mass = 2;
  int current = 0;
  int other = 1;
  double norm = std::sqrt(fields.dot(current, current, mass));
  double other_norm = 1;
  if (norm == 0) return 0;  // every node is on a free wall

  Tridiagonal matrix;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    fields.update({.out = other,
                   .base = current,
                   .in = current,
                   .out_factor = -matrix.beside.back() / other_norm,
                   .operator_factor = -1 / norm});
    matrix.diagonal.push_back(fields.dot(other, current, mass) / norm);
    fields.add(other, -matrix.diagonal.back() / norm, current);
    other_norm = std::exchange(norm, std::sqrt(fields.dot(other, other, mass)));
    if (norm < 1e-5 * matrix.diagonal.front()) break;  // a small mesh has no more modes
    matrix.beside.push_back(norm);
    std::swap(current, other);
  }
  return matrix.largest_eigenvalue();
}

}  // namespace

template <int Dim>
std::vector<float> cell_sharpness(const Mesh<Dim>& mesh) {
  std::vector<float> sharpness(mesh.cells.size());
  for (Index cell = 0; cell < std::ssize(sharpness); ++cell) {
    sharpness[cell] = mesh.materials[mesh.cell_material[cell]].vp * barycentric_gradients(mesh, cell).norm();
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
  return mesh.materials[mesh.cell_material[cell]].vp * std::sqrt(eigenvalue);
}

HighestOmega find_highest_omega(const Discretisation& discretisation, const std::vector<float>& sharpness,
                                WaveFields& fields, Effort effort) {
  fields.assign(0, starting_vector(discretisation, sharpness));
  fields.clear(1);
  fields.assign(2, discretisation.lumped_mass());
  const double omega = std::sqrt(lanczos(fields, effort == Effort::quick ? 30 : 200)) / discretisation.units.time;
  for (int field = 0; field < WaveFields::count; ++field) fields.clear(field);

  // In k iterations a mode faster by a fraction e than those found gains on them by exp(2 k sqrt(2 e)) / 2. With these
  // margins that is 80,000 or more, so no such mode stays hidden in the noise.
  return {.estimate = 1.0005 * omega, .bound = (effort == Effort::quick ? 1.02 : 1.001) * omega};
}

template std::vector<float> cell_sharpness(const Mesh<2>&);
template std::vector<float> cell_sharpness(const Mesh<3>&);
template double cell_omega(const Mesh<2>&, const ReferenceElement&, Index);
template double cell_omega(const Mesh<3>&, const ReferenceElement&, Index);

}  // namespace undula
