// Exact solutions made of plane waves, and meshes of the unit box to try them on.
#pragma once

#include <cmath>
#include <numbers>

#include "tests/support/random_mesh.hpp"
#include "trefftz/slab_solver.hpp"

namespace undula::trefftz {

inline constexpr CellMedium unit_fluid{1, 1, 0};
inline constexpr CellMedium rock{2.5, 2, 1.1};

/// Of frequency 1, and with its crest at x = 1/2 at t = 0.
struct PlaneWave {
  CellMedium medium;
  VectorXd slowness;
  VectorXd velocity;

  [[nodiscard]] MatrixXd stress() const {
    const double mu = medium.rho * medium.vs * medium.vs;
    const double lambda = medium.rho * medium.vp * medium.vp - 2 * mu;
    MatrixXd tensor(slowness.size(), slowness.size());
    for (int i = 0; i < tensor.rows(); ++i) {
      for (int j = 0; j < tensor.cols(); ++j) {
        tensor(i, j) = -mu * (velocity[i] * slowness[j] + velocity[j] * slowness[i]) -
                       (i == j ? lambda * velocity.dot(slowness) : 0);
      }
    }
    return tensor;
  }
};

/// A fluid for x < 1/2 and a solid beyond, or only one of them.
enum class Filling { fluid, solid, coupled };

inline CellMedium medium_at(double x, Filling filling) {
  return filling == Filling::solid || (filling == Filling::coupled && x > 0.5) ? rock : unit_fluid;
}

/// A wave at 20 degrees to the x axis, its reflection, and the P and S waves that it sends into the solid.
inline std::vector<PlaneWave> refracted_waves(int dimension) {
  const double along = std::sin(std::numbers::pi / 9);
  const auto vector = [&](double x, double y) {
    VectorXd v(dimension);
    for (int i = 0; i < dimension; ++i) v[i] = i == 0 ? x : dimension == 2 ? y : y * (0.4 + 0.2 * i);
    return v;
  };
  const auto wave = [&](const CellMedium& medium, double speed, double sign, bool shear) {
    const double across = sign * std::sqrt(1 / (speed * speed) - along * along);
    return PlaneWave{medium, vector(across, along), shear ? vector(-along, across) : vector(across, along)};
  };
  std::vector waves{wave(unit_fluid, 1, 1, false), wave(unit_fluid, 1, -1, false), wave(rock, rock.vp, 1, false),
                    wave(rock, rock.vs, 1, true)};
  // The solid bears no shear, and the normal velocity and traction are continuous.
  waves[3].velocity *= -waves[2].stress()(1, 0) / waves[3].stress()(1, 0);
  const double speed = waves[2].velocity[0] + waves[3].velocity[0];
  const double ratio = -(waves[2].stress()(0, 0) + waves[3].stress()(0, 0)) / speed * waves[0].velocity[0];
  const double reflection = (ratio - 1) / (ratio + 1);
  waves[1].velocity *= reflection;
  for (const int i : {2, 3}) waves[i].velocity *= (1 - reflection) * waves[0].velocity[0] / speed;
  return waves;
}

/// Each cell has the waves of its own medium.
inline Solution plane_waves_in(const SlabMesh& mesh) {
  std::vector<bool> solid(mesh.cells.size());
  for (std::size_t i = 0; i < solid.size(); ++i) solid[i] = mesh.cells[i].medium.is_solid();
  const std::vector<PlaneWave> waves = refracted_waves(mesh.dimension);
  std::vector<MatrixXd> stresses(waves.size());
  std::ranges::transform(waves, stresses.begin(), &PlaneWave::stress);
  return [=](const VectorXd& point, double time, Index cell) {
    const int first = solid[cell] ? 2 : 0;
    const auto phase = [&](int i) {
      return std::cos(2 * std::numbers::pi * (time - waves[i].slowness.dot(point) + waves[i].slowness[0] / 2));
    };
    const double a = phase(first);
    const double b = phase(first + 1);
    return Motion{a * waves[first].velocity + b * waves[first + 1].velocity,
                  a * stresses[first] + b * stresses[first + 1]};
  };
}

inline SlabMesh coupled_squares(int n) {
  MatrixXd vertices(2, (n + 1) * (n + 1));
  std::vector<Index> triangles;
  std::vector<CellMedium> media;
  for (Index v = 0; v < vertices.cols(); ++v) {
    const int row = v / (n + 1);
    vertices.col(v) << 1.0 * (v % (n + 1)) / n, 1.0 * row / n;
    if (v % (n + 1) == n || row == n) continue;
    triangles.insert(triangles.end(), {v, v + 1, v + n + 2, v, v + n + 1, v + n + 2});
    media.push_back(medium_at(vertices(0, v) + 0.5 / n, Filling::coupled));
  }
  return connect_simplices(vertices, triangles, media,
                           [](std::span<const Index>) { return BoundaryCondition::absorbing; });
}

/// With an even n, faces cover the plane x = 1/2.
template <int Dim>
SlabMesh random_simplices(int n, Filling filling, BoundaryCondition condition) {
  const Mesh<Dim> mesh = test::random_mesh<Dim>({.cells_per_side = n});
  MatrixXd vertices = Eigen::Map<const MatrixXd>(mesh.vertices.front().data(), Dim, std::ssize(mesh.vertices));
  for (int i = 0; i < vertices.cols(); ++i) {
    if (std::abs(vertices(0, i) - 0.5) < 0.3 / n) vertices(0, i) = 0.5;
  }
  std::vector<Index> simplices;
  std::vector<CellMedium> media;
  for (const auto& cell : mesh.cells) {
    double x = 0;
    for (const Index vertex : cell) x += vertices(0, simplices.emplace_back(vertex)) / (Dim + 1);
    media.push_back(medium_at(x, filling));
  }
  return connect_simplices(vertices, simplices, media, [=](std::span<const Index>) { return condition; });
}

}  // namespace undula::trefftz
