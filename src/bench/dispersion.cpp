// Bloch's analysis of the matrices of a small grid of unit squares, where vs = rho = 1 and vp^2 = 3.
#include "bench/dispersion.hpp"

#include <Eigen/Eigenvalues>
#include <numbers>

#include "io/output_file.hpp"
#include "nonconforming/biot_space.hpp"

namespace undula::bench {
namespace {

using namespace nonconforming;

/// Its central cell is far enough from the boundaries to stand for an endless grid.
struct Lattice {
  static constexpr Index central_cell = 24;

  MatrixXd stiffness{};
  MatrixXd consistent_mass{};
  std::vector<Vector3d> places{};  ///< of the unknowns
  std::vector<int> kinds{};        ///< unknowns of one kind are translates of each other
  std::vector<Index> central{};    ///< one of each kind

  explicit Lattice(Index size)
      : stiffness(MatrixXd::Zero(size, size)), consistent_mass(stiffness), places(size), kinds(size) {}

  /// Of the slowest waves first.
  [[nodiscard]] VectorXd omegas(const Vector3d& wavenumber, bool lumped) const {
    const auto symbol = [&](const MatrixXd& matrix, bool sums_rows) {
      MatrixXd sums = MatrixXd::Zero(std::ssize(central), std::ssize(central));
      for (const Index i : central) {
        for (Index j = 0; j < matrix.cols(); ++j) {
          if (matrix(i, j) != 0)
            sums(kinds[i], kinds[sums_rows ? i : j]) +=
                matrix(i, j) * (sums_rows ? 1 : std::cos(wavenumber.dot(places[j] - places[i])));
        }
      }
      return sums;
    };
    return Eigen::GeneralizedSelfAdjointEigenSolver<MatrixXd>(symbol(stiffness, false), symbol(consistent_mass, lumped))
        .eigenvalues()
        .cwiseSqrt();
  }
};

Ground unit_squares() {
  const std::vector<double> lines{0, 1, 2, 3, 4, 5, 6, 7};
  Mesh<2> mesh = grid_mesh<2>({lines, lines});
  mesh.materials = {isotropic_material(std::numbers::sqrt3, 1, 1)};
  return ground_of(mesh, true);
}

Lattice nonconforming_lattice(const Ground& ground, Mode mode) {
  const BiotSpace space(ground, mode);
  const int components = mode == Mode::shte ? 1 : 2;
  Lattice lattice(space.size());
  lattice.stiffness = space.assemble().stiffness;
  for (Index number = 0; number < ground.mesh.size(); ++number) {
    const Cell cell = ground.mesh.cell(number);
    const std::vector<Index> unknowns = space.unknowns(number);
    for (int i = 0; i < 4 * components; ++i) {
      lattice.places[unknowns[i]] = cell.face_centre(i / components);
      lattice.kinds[unknowns[i]] = i / components / 2 * components + i % components;
      if (number == Lattice::central_cell && i / components % 2 == 0) lattice.central.push_back(unknowns[i]);
    }
    for (const auto& [point, weight] : cell.rule(Exactness::solid)) {
      const RowVectorXd values = cell.solid_functions(point);
      for (int i = 0; i < 4 * components; ++i) {
        for (int j = i % components; j < 4 * components; j += components)
          lattice.consistent_mass(unknowns[i], unknowns[j]) += weight * values[i / components] * values[j / components];
      }
    }
  }
  return lattice;
}

/// The integral over a unit square of two corners' functions, each differentiated along that axis or, for -1, not at
/// all.
double bilinear_integral(int corner, int slope, int other, int other_slope) {
  double product = 1;
  for (int axis = 0; axis < 2; ++axis) {
    const int a = 2 * (corner >> axis & 1) - 1;
    const int b = 2 * (other >> axis & 1) - 1;
    const bool flat = slope != axis && other_slope != axis;
    product *= flat ? (3 + a * b) / 12.0 : (slope == axis ? a : 0.5) * (other_slope == axis ? b : 0.5);
  }
  return product;
}

Lattice bilinear_lattice(const Ground& ground, Mode mode) {
  const int components = mode == Mode::shte ? 1 : 2;
  Lattice lattice(components * static_cast<Index>(ground.mesh.vertices.size()));
  for (Index cell = 0; cell < ground.mesh.size(); ++cell) {
    const auto unknown = [&](int i) {
      return components * ground.mesh.corners_of(cell)[i / components] + i % components;
    };
    for (int i = 0; i < 4 * components; ++i) {
      const int a = i % components;
      lattice.places[unknown(i)] = ground.mesh.vertices[unknown(i) / components];
      lattice.kinds[unknown(i)] = a;
      if (cell == Lattice::central_cell && i < components) lattice.central.push_back(unknown(i));
      for (int j = 0; j < 4 * components; ++j) {
        const int b = j % components;
        const auto integral = [&](int slope, int other) {
          return bilinear_integral(i / components, slope, j / components, other);
        };
        lattice.consistent_mass(unknown(i), unknown(j)) += a == b ? integral(-1, -1) : 0;
        lattice.stiffness(unknown(i), unknown(j)) +=
            (a == b ? integral(0, 0) + integral(1, 1) : 0) + (components == 2 ? integral(a, b) + integral(b, a) : 0);
      }
    }
  }
  return lattice;
}

std::string rows_of(const std::string& element, const Lattice& lattice, const std::string& wave, bool lumped) {
  std::string rows;
  for (int rung = 0; rung <= 24; ++rung) {
    const double cells = 4 * std::pow(2, rung / 6.0);
    const double k = 2 * std::numbers::pi / cells;
    double error = 0;
    for (int degrees = 0; degrees <= 45; degrees += 5) {
      const double angle = degrees * std::numbers::pi / 180;
      const VectorXd omegas = lattice.omegas(k * Vector3d(std::cos(angle), 0, std::sin(angle)), lumped);
      error = std::max(error, std::abs((wave == "P" ? omegas[1] / std::numbers::sqrt3 : omegas[0]) / k - 1));
    }
    rows += fmt::format("{},{},{},{:.5g},{:.5g}\n", wave, element, lumped ? "lumped" : "consistent", cells, error);
  }
  return rows;
}

}  // namespace

void dispersion(const Context& context) {
  const Ground ground = unit_squares();
  std::string table = "wave,element,mass,cells,error\n";
  for (const std::string wave : {"SH", "SV", "P"}) {
    const Mode mode = wave == "SH" ? Mode::shte : Mode::psvtm;
    const Lattice own = nonconforming_lattice(ground, mode);
    const Lattice bilinear = bilinear_lattice(ground, mode);
    for (const bool lumped : {false, true})
      table += rows_of("nonconforming", own, wave, lumped) + rows_of("bilinear", bilinear, wave, lumped);
  }
  replace_file(context.folder / "dispersion.csv", table);
}

}  // namespace undula::bench
