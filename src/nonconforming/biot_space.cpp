#include "nonconforming/biot_space.hpp"

#include "survey/quantities.hpp"

namespace undula::nonconforming {

std::vector<int> axis_numbers(Quantity quantity, int dimension, Mode mode) {
  std::vector<int> numbers;
  for (const char letter : axes_of(quantity, dimension, mode)) numbers.push_back(letter - 'x');
  return numbers;
}

BiotSpace::BiotSpace(const Ground& ground, Mode mode)
    : ground_(ground),
      across_(mode == Mode::shte),
      axes_(axis_numbers(Quantity::displacement, ground.mesh.shape->dimension, mode)) {
  for (const Material& material : ground.mesh.materials) media_.push_back(biot_of(material));
  const auto next = [&](bool exists, int count) { return exists ? std::exchange(size_, size_ + count) : absent; };
  for (const Face& face : ground.faces)
    first_solid_.push_back(next(face.condition != BoundaryCondition::rigid, components()));
  solid_unknowns_ = size_;
  if (across_) {
    for (Index cell = 0; cell < ground.mesh.size(); ++cell) fluid_.push_back(next(medium(cell).has_pores(), 1));
    return;
  }
  for (const Face& face : ground.faces) {
    const bool leads_on =
        face.is_boundary() ? face.condition != BoundaryCondition::rigid : medium(face.outer.cell).has_pores();
    fluid_.push_back(next(leads_on && medium(face.inner.cell).has_pores(), 1));
  }
}

std::vector<Index> BiotSpace::unknowns(Index cell) const {
  std::vector<Index> numbers;
  numbers.reserve(columns());
  const std::span<const Index> faces = ground_.face_numbers.of_cell(cell);
  for (const Index face : faces) {
    for (int c = 0; c < components(); ++c)
      numbers.push_back(first_solid_[face] == absent ? absent : first_solid_[face] + c);
  }
  for (const Index owner : across_ ? std::span<const Index>(&cell, 1) : faces) numbers.push_back(fluid_[owner]);
  return numbers;
}

MatrixXd BiotSpace::displacement_from(const RowVectorXd& functions) const {
  MatrixXd values = MatrixXd::Zero(3, columns());
  for (int i = 0; i < solid_columns(); ++i) values(axes_[i % components()], i) = functions[i / components()];
  return values;
}

MatrixXd BiotSpace::displacement(Index cell, const Vector3d& point) const {
  return displacement_from(ground_.mesh.cell(cell).solid_functions(point));
}

MatrixXd BiotSpace::displacement_gradient(Index cell, const Vector3d& point) const {
  const Matrix3Xd gradients = ground_.mesh.cell(cell).solid_gradients(point);
  MatrixXd values = MatrixXd::Zero(9, columns());
  for (int i = 0; i < solid_columns(); ++i)
    values.block<3, 1>(3 * axes_[i % components()], i) = gradients.col(i / components());
  return values;
}

MatrixXd BiotSpace::flow(Index number, const Cell& cell, const Vector3d& point) const {
  MatrixXd values = MatrixXd::Zero(3, columns());
  if (across_) {
    values(1, solid_columns()) = 1;
    return values;
  }
  const Matrix3Xd functions = cell.flow_functions(point);
  for (int i = 0; i < cell.faces(); ++i) values.col(solid_columns() + i) = direction(number, i) * functions.col(i);
  return values;
}

MatrixXd BiotSpace::flow(Index cell, const Vector3d& point) const { return flow(cell, ground_.mesh.cell(cell), point); }

MatrixXd BiotSpace::divergences(Index number, const Cell& cell) const {
  const Matrix3Xd gradients = cell.solid_gradients(cell.centre());
  MatrixXd values = MatrixXd::Zero(2, columns());
  for (int i = 0; i < solid_columns(); ++i) values(0, i) = gradients(axes_[i % components()], i / components());
  for (int i = 0; i < cell.faces() && !across_; ++i)
    values(1, solid_columns() + i) = direction(number, i) * cell.flow_divergence(i);
  return values;
}

MatrixXd BiotSpace::pressure(Index cell) const {
  const MatrixXd swelling = divergences(cell, ground_.mesh.cell(cell));
  return -medium(cell).bulk_modulus() * swelling.row(0) - medium(cell).coupling * swelling.row(1);
}

MatrixXd BiotSpace::pore_pressure(Index cell) const {
  const MatrixXd swelling = divergences(cell, ground_.mesh.cell(cell));
  return -medium(cell).coupling * swelling.row(0) - medium(cell).storage * swelling.row(1);
}

MatrixXd BiotSpace::cell_stiffness(Index number, const Cell& cell) const {
  const std::vector<WeightedPoint> rule = cell.rule(Exactness::solid);
  MatrixXd gradients(3 * cell.faces(), rule.size());
  for (int q = 0; q < gradients.cols(); ++q)
    gradients.col(q) = std::sqrt(rule[q].weight) * cell.solid_gradients(rule[q].point).reshaped();
  const MatrixXd products = gradients * gradients.transpose();

  const Biot& biot = medium(number);
  const MatrixXd swelling = divergences(number, cell);
  MatrixXd stiffness(columns(), columns());
  for (int i = 0; i < columns(); ++i) {
    for (int j = 0; j < columns(); ++j) {
      const double mixed = swelling(0, i) * swelling(1, j) + swelling(1, i) * swelling(0, j);
      stiffness(i, j) = cell.volume() * (biot.coupling * mixed + biot.storage * swelling(1, i) * swelling(1, j));
      if (std::max(i, j) >= solid_columns()) continue;
      const auto pair = products.block<3, 3>(i / components() * 3, j / components() * 3);
      const auto [a, b] = std::pair(axes_[i % components()], axes_[j % components()]);
      stiffness(i, j) += biot.lambda * pair(a, b) + biot.shear * (pair(b, a) + (a == b ? pair.trace() : 0));
    }
  }
  return stiffness;
}

// The centres of the faces are the points of every rule here. That lumps the solid's mass, and keeps the whole
// definite.
void BiotSpace::add_inertia(Index number, const Cell& cell, SparseSum& mass, SparseSum& damping) const {
  const Biot& biot = medium(number);
  MatrixXd inertia = MatrixXd::Zero(columns(), columns());
  MatrixXd drag = inertia;
  const auto add = [](MatrixXd& sum, double weight, const MatrixXd& left, const MatrixXd& right) {
    sum += weight * left.transpose().lazyProduct(right);
  };
  const double weight = cell.volume() / cell.faces();
  for (int face = 0; face < cell.faces(); ++face) {
    const MatrixXd u = displacement_from(RowVectorXd::Unit(cell.faces(), face));
    const MatrixXd w = flow(number, cell, cell.face_centre(face));
    add(inertia, weight, u, biot.rho * u + biot.rho_f * w);
    add(inertia, weight, w, biot.rho_f * u + biot.inertia * w);
    add(drag, weight * biot.drag, w, w);
    if (ground_.face(number, face).condition != BoundaryCondition::absorbing) continue;

    const auto [normal, tangential] = impedance_of(biot);
    const std::array<MatrixXd, 2> outward{cell.normal(face).transpose().lazyProduct(u),
                                          cell.normal(face).transpose().lazyProduct(w)};
    for (int i = 0; i < 4; ++i) add(drag, cell.area(face) * normal[i / 2][i % 2], outward[i / 2], outward[i % 2]);
    add(drag, cell.area(face) * tangential, u, u);
    add(drag, -cell.area(face) * tangential, outward[0], outward[0]);
  }
  mass.add(unknowns(number), inertia);
  damping.add(unknowns(number), drag);
}

// G / h times the integral of the squared jump, after Hansbo and Larson (2003). Beyond a rigid boundary all is at rest.
void BiotSpace::add_jump(const Face& face, SparseSum& stiffness) const {
  const Index other = face.is_boundary() ? face.inner.cell : face.outer.cell;
  const Cell inner = ground_.mesh.cell(face.inner.cell);
  const Cell outer = ground_.mesh.cell(other);
  const double shear = 2 / (1 / medium(face.inner.cell).shear + 1 / medium(other).shear);
  const double length = std::pow(inner.area(face.inner.local), 1.0 / (ground_.mesh.shape->dimension - 1));
  const std::vector<WeightedPoint> rule = inner.face_rule(face.inner.local, Exactness::solid);
  const int count = inner.faces();
  MatrixXd jumps = MatrixXd::Zero(2 * count, std::ssize(rule));
  for (int q = 0; q < jumps.cols(); ++q) {
    jumps.col(q).head(count) = inner.solid_functions(rule[q].point);
    if (!face.is_boundary()) jumps.col(q).tail(count) = -outer.solid_functions(rule[q].point);
    if (!face.is_boundary()) jumps(face.inner.local, q) += std::exchange(jumps(count + face.outer.local, q), 0);
    jumps.col(q) *= std::sqrt(shear / length * rule[q].weight);
  }
  // The face's own function may be the same on both sides.
  jumps = (jumps.array().abs() > 1e-11 * jumps.cwiseAbs().maxCoeff()).select(jumps, 0);
  const MatrixXd block = jumps * jumps.transpose();
  const std::array sides{unknowns(face.inner.cell), unknowns(other)};
  std::vector<Index> numbers(block.rows());
  for (int c = 0; c < components(); ++c) {
    for (int i = 0; i < 2 * count; ++i) numbers[i] = sides[i / count][i % count * components() + c];
    stiffness.add(numbers, block);
  }
}

BiotMatrices BiotSpace::assemble(Jumps jumps) const {
  SparseSum mass(size_, size_);
  SparseSum damping(size_, size_);
  SparseSum stiffness(size_, size_);
  for (Index number = 0; number < ground_.mesh.size(); ++number) {
    const Cell cell = ground_.mesh.cell(number);
    add_inertia(number, cell, mass, damping);
    stiffness.add(unknowns(number), cell_stiffness(number, cell));
  }
  // One component alone has no rotations to mistake.
  for (const Face& face : ground_.faces) {
    if (jumps == Jumps::penalised && !across_ && (!face.is_boundary() || face.condition == BoundaryCondition::rigid))
      add_jump(face, stiffness);
  }
  return {mass.take(), damping.take(), stiffness.take(), solid_unknowns_, components()};
}

}  // namespace undula::nonconforming
