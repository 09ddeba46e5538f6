#include "fem/plan/spectrum.hpp"

#include <algorithm>
#include <cmath>

#include "fem/plan/error_model.hpp"
#include "mesh/cell_material.hpp"

namespace undula {
namespace {

/// From -1/2 to 1/2, by the mixing function of Steele, Lea and Flood's SplitMix64.
double random_at(std::uint64_t place) {
  place = (place + 1) * 0x9e3779b97f4a7c15;
  place = (place ^ place >> 30) * 0xbf58476d1ce4e5b9;
  place = (place ^ place >> 27) * 0x94d049bb133111eb;
  return static_cast<double>(place >> 32) / 0x1p32 - 0.5;
}

std::vector<double> starting_vector(const System& system, const Noise& noise) {
  std::vector<double> vector(system.dofs());
  std::vector<DofIndex> dofs;
  for (Index cell = 0; cell < std::ssize(system.cells); ++cell) {
    const System::Part& part = system.part_of(cell);
    const double loudness = std::max(std::pow(noise.sharpness[cell] / noise.sharpest, 8), 0.01) *
                            std::sqrt(part.wave_operator.cell_inverse_mass[system.position_of(cell)]);
    system.find_dofs(cell, dofs);
    std::uint64_t place = dofs.size() * (noise.numbers.empty() ? cell : noise.numbers[cell]);
    for (const DofIndex dof : dofs) {
      const bool held = part.inverse_mass((dof - part.first_dof) % part.dof_map.layout.dofs) == 0;
      vector[dof] += (held ? 0 : loudness) * random_at(place);
      ++place;
    }
  }
  system.sum_copies(vector);
  return vector;
}

/// Over its density, and with its components one after the other.
template <int Dim>
Eigen::MatrixXd cell_stiffness(const Mesh<Dim>& mesh, const ReferenceElement& element, Index cell) {
  const double p = std::pow(cell_speed(mesh, cell), 2);
  const Eigen::MatrixXd scalar = element.stiffness(cell_metric(mesh, cell));
  if (phase_of(mesh, cell) == Phase::fluid) return p * scalar;
  const double s = std::pow(cell_speed(mesh, cell, material_of(mesh, cell).vs()), 2);
  const Eigen::Matrix<double, Dim, Dim> axes = cell_axes(mesh, cell);
  const Eigen::Index n = element.size();
  Eigen::MatrixXd stiffness(Dim * n, Dim * n);
  for (int i = 0; i < Dim; ++i) {
    for (int j = 0; j < Dim; ++j) {
      const Eigen::MatrixXd pair = axes.col(i) * axes.col(j).transpose();
      stiffness.block(i * n, j * n, n, n) =
          element.stiffness((p - 2 * s) * pair + s * pair.transpose()) + (i == j ? s : 0) * scalar;
    }
  }
  return stiffness;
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
  const Eigen::VectorXd scale = (jacobian(mesh, cell) * element.weights())
                                    .cwiseSqrt()
                                    .cwiseInverse()
                                    .replicate(components_of(phase_of(mesh, cell), Dim), 1);
  Eigen::MatrixXd power = scale.asDiagonal() * cell_stiffness(mesh, element, cell) * scale.asDiagonal();
  // The norm of a high power of a symmetric matrix is that power of its largest eigenvalue.
  double eigenvalue = 1;
  for (int squarings = 0; squarings < 16; ++squarings) {
    eigenvalue *= std::pow(power.norm(), std::ldexp(1.0, -squarings));
    power.normalize();
    power = power.transpose().lazyProduct(power).eval();
  }
  return std::sqrt(eigenvalue);
}

SpectrumSearch spectrum_search(const System& system, Noise noise) {
  const ElementDefinition& element = system.parts.front().element.definition();
  const double guess = system.parts.size() > 1
                           ? model_of(element).highest_omega / crossing_of_sharpness(element.dimension, noise.sharpest)
                           : 0;
  const auto prepare = [&system, noise = std::move(noise)](WaveFields& fields) {
    fields.assign(0, starting_vector(system, noise));
    fields.assign(2, system.lumped_mass());
  };
  return {prepare, system.units().time, guess};
}

SpectrumSearch spectrum_search(const System& system, const std::vector<float>& sharpness) {
  return spectrum_search(system, Noise{sharpness, std::ranges::max(sharpness)});
}

template std::vector<float> cell_sharpness(const Mesh<2>&);
template std::vector<float> cell_sharpness(const Mesh<3>&);
template double cell_omega(const Mesh<2>&, const ReferenceElement&, Index);
template double cell_omega(const Mesh<3>&, const ReferenceElement&, Index);

}  // namespace undula
