#include "nonconforming/biot_stepper.hpp"

#include <Eigen/LU>
#include <cmath>
#include <numeric>

namespace undula::nonconforming {
namespace {

Sparse inverse_by_blocks(const Sparse& matrix, Index size, int block) {
  SparseSum inverse(size, size);
  std::vector<Index> unknowns(block);
  for (Index first = 0; first < size; first += block) {
    Eigen::Matrix3d entries = Eigen::Matrix3d::Identity();
    for (int i = 0; i < block * block; ++i)
      entries(i / block, i % block) = matrix.coeff(first + i / block, first + i % block);
    std::iota(unknowns.begin(), unknowns.end(), first);
    inverse.add(unknowns, entries.inverse().eval().topLeftCorner(block, block));
  }
  return inverse.take();
}

}  // namespace

BiotStepper::BiotStepper(const BiotMatrices& matrices, const Sparse& loads, const Sparse& sampling, double dt,
                         double accuracy)
    : dt_(dt),
      solid_(matrices.solid_unknowns),
      fluid_(matrices.mass.rows() - solid_),
      sources_(loads.cols()),
      channels_(sampling.rows()),
      x_(0),
      v_(solid_ + fluid_),
      force_(2 * v_),
      rest_(3 * v_),
      iterates_(rest_ + fluid_),
      amplitudes_(iterates_ + 2 * DofIndex{fluid_}),
      records_(amplitudes_ + DofIndex{rows} * sources_),
      fields_(make_sparse_fields(records_ + DofIndex{rows} * channels_)),
      stiffness_(upload(matrices.stiffness)),
      damping_(upload(matrices.damping)),
      loads_(upload(loads)),
      sampling_(upload(sampling)) {
  const Sparse whole = combination(1, matrices.mass, dt / 2, matrices.damping);
  const Sparse solid_inverse = inverse_by_blocks(whole, solid_, matrices.components);
  solid_inverse_ = upload(solid_inverse);
  if (fluid_ == 0) return;
  const Sparse mixed = part_of(whole, solid_, fluid_, 0, solid_);
  const Sparse to_fluid = -product(mixed, solid_inverse);
  to_fluid_ = upload(to_fluid);
  to_solid_ = upload(transposed(to_fluid));
  prepare_fluid_solve(
      combination(1, part_of(whole, solid_, fluid_, solid_, fluid_), 1, product(to_fluid, transposed(mixed))),
      accuracy);
}

int BiotStepper::upload(const Sparse& matrix) {
  return fields_->add_matrix(std::span(matrix.outerIndexPtr(), matrix.rows() + 1),
                             std::span(matrix.innerIndexPtr(), matrix.nonZeros()),
                             std::span(matrix.valuePtr(), matrix.nonZeros()));
}

// The upper bound must hold, and is Gershgorin's. A mode below the lower one lies in a sliver, and only gains inertia.
void BiotStepper::prepare_fluid_solve(const Sparse& matrix, double accuracy) {
  const VectorXd diagonal = matrix.diagonal();
  const VectorXd roots = diagonal.cwiseSqrt().cwiseInverse();
  const double most = times(matrix.cwiseAbs(), roots).cwiseProduct(roots).maxCoeff();
  const double least = std::clamp(0.99 * spectral_range(matrix, diagonal_matrix(diagonal)).least, most / 50, most);
  contraction_ = (most - least) / (most + least);
  const double gain = std::acosh(1 / contraction_);
  iterations_ = static_cast<int>(std::ceil(std::acosh(1 / accuracy) / gain));
  overshoot_ = 1 / std::cosh(iterations_ * gain);

  const Sparse scaling = diagonal_matrix(2 / (most + least) * diagonal.cwiseInverse());
  scaling_ = upload(scaling);
  iteration_ = upload(combination(1, diagonal_matrix(VectorXd::Ones(fluid_)), -1, product(scaling, matrix)));
}

VectorXd BiotStepper::read(DofIndex first, Index count) {
  VectorXd values(count);
  fields_->read(first, std::span(values.data(), count));
  return values;
}

void BiotStepper::move(int row) {
  fields_->apply({.out = x_, .rows = solid_ + fluid_, .out_factor = 1, .factor = dt_, .base = v_});
  fields_->apply({.out = records_ + DofIndex{row} * channels_, .rows = channels_, .matrix = sampling_, .in = x_});
}

DofIndex BiotStepper::solve_fluid() {
  const DofIndex first = force_ + solid_;  // the first iterate is also the scaled load
  fields_->apply({.out = first, .rows = fluid_, .matrix = scaling_, .in = rest_});
  DofIndex latest = first;
  double weight = 2;
  for (int k = 2; k <= iterations_; ++k) {
    weight = 1 / (1 - contraction_ * contraction_ * weight / 4);
    const DofIndex next = iterates_ + k % 2 * DofIndex{fluid_};
    if (k == 3) fields_->apply({.out = next, .rows = fluid_, .base = first});
    fields_->apply({next, fluid_, k == 2 ? 0 : 1 - weight, weight, iteration_, latest, first});
    latest = next;
  }
  return latest;
}

void BiotStepper::accelerate(std::optional<int> row, const VectorXd* fluid_load) {
  const Index all = solid_ + fluid_;
  const auto add = [&](DofIndex out, Index count, double factor, int matrix, DofIndex in) {
    fields_->apply({out, count, 1, factor, matrix, in});
  };
  fields_->apply({.out = force_, .rows = all, .factor = -1, .matrix = stiffness_, .in = x_});
  add(force_, all, -1, damping_, v_);
  if (row) add(force_, all, 1, loads_, amplitudes_ + DofIndex{*row} * sources_);
  add(v_, solid_, dt_, solid_inverse_, force_);
  if (fluid_ == 0) return;

  if (fluid_load != nullptr) fields_->write(rest_, std::span(fluid_load->data(), fluid_));
  fields_->apply({rest_, fluid_, fluid_load != nullptr ? 1.0 : 0.0, 1, to_fluid_, force_, force_ + solid_});
  const DofIndex change = solve_fluid();
  // A change that is too small adds inertia, which is harmless. Under a stiff drag one too large would be unstable.
  const double factor = dt_ / (1 + overshoot_);
  add(v_, solid_, factor, to_solid_, change);
  fields_->apply({.out = v_ + solid_, .rows = fluid_, .out_factor = 1, .factor = factor, .base = change});
}

void BiotStepper::visit_state(const StateVisitor& visit) {
  std::vector<double> motion(force_ - x_);
  fields_->read(x_, motion);
  visit("motion", std::as_writable_bytes(std::span(motion)));
  fields_->write(x_, motion);
}

}  // namespace undula::nonconforming
