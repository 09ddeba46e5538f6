#include "mesh/domain/fit_heights.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "mesh/geometry.hpp"
#include "mesh/topology.hpp"
#include "model/layers.hpp"

namespace undula {
namespace {

/// A vertex changes the volume of no cell by more than this share.
constexpr double most_volume_change = 0.15;

/// A vertex counts as on a top within this share of its facet's size, which allows for a thinned table.
constexpr double on_top = 0.03;

/// Along each edge of a facet, for the integrals over it.
constexpr int facet_parts = 5;

/// Jacobi's iteration on a lumped mass gains at least a quarter in each, and far more for long wavelengths.
constexpr int fitting_rounds = 8;

struct TopFacet {
  Simplex<3> vertices;
  double area = 0;     ///< on the map
  Point<3> misfits{};  ///< the integrals of the table's height above the facet, times each vertex's basis function
};

/// At the centres of equal triangles.
Point<3> misfits_of(const Eigen::Matrix3d& corners, const Layers<3>& layers, Index layer) {
  Point<3> sum = Point<3>::Zero();
  for (const double offset : {1.0 / 3, 2.0 / 3}) {
    for (int i = 0; i < facet_parts; ++i) {
      for (int j = 0; i + j + 2 * offset < facet_parts; ++j) {
        const Point<3> shares = Point<3>(i + offset, j + offset, facet_parts - i - j - 2 * offset) / facet_parts;
        const Point<3> point = corners * shares;
        sum += (layers.heights_at(point.head<2>())[layer] - point.z()) * shares;
      }
    }
  }
  return sum / (facet_parts * facet_parts);
}

/// The facets on tabulated tops. It marks the vertices of all other interfaces, and of the box's top and bottom, as
/// `held`.
std::vector<TopFacet> tabulated_facets(const Domain& domain, const Mesh<3>& mesh, std::vector<bool>& held) {
  const Layers<3> layers(domain);
  const Entities<3> facets = number_entities<3>(mesh);
  std::vector<std::array<Index, 2>> sides(facets.vertices.size(), {-1, -1});  // the layers above and below
  for (std::size_t i = 0; i < facets.of_cell.size(); ++i) {
    auto& [above, below] = sides[facets.of_cell[i]];
    std::tie(above, below) = std::minmax({below, mesh.cell_material[i / 4]});
  }
  std::vector<TopFacet> found;
  for (std::size_t i = 0; i < sides.size(); ++i) {
    const auto [above, layer] = sides[i];
    if (above == layer) continue;
    Eigen::Matrix3d corners;
    for (int a = 0; a < 3; ++a) corners.col(a) = mesh.origin + mesh.vertices[facets.vertices[i][a]];
    const Point<3> normal = (corners.col(1) - corners.col(0)).cross(corners.col(2) - corners.col(0)) / 2;
    if (std::abs(normal.z()) < 1e-6 * normal.norm()) continue;  // a side of the box
    const auto& top = domain.layers[layer].top;
    const auto is_on_table = [&](const auto& corner) {
      const std::vector<double> heights = layers.heights_at(corner.template head<2>());
      const double ceiling = layer == 0 ? domain.max.back() : heights[layer - 1];
      return std::abs(heights[layer] - corner.z()) <= on_top * std::sqrt(normal.norm()) && heights[layer] < ceiling &&
             heights[layer] > heights[layer + 1];
    };
    if (top && std::holds_alternative<HeightTable>(top->value) &&
        std::all_of(corners.colwise().begin(), corners.colwise().end(), is_on_table)) {
      found.push_back(
          {facets.vertices[i], std::abs(normal.z()), std::abs(normal.z()) * misfits_of(corners, layers, layer)});
    } else {
      for (const Index vertex : facets.vertices[i]) held[vertex] = true;
    }
  }
  return found;
}

std::vector<double> largest_moves(const Mesh<3>& mesh) {
  std::vector<double> moves(mesh.vertices.size(), HUGE_VAL);
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Eigen::Vector4d slopes = barycentric_gradients(mesh, cell).col(2).cwiseAbs();
    for (int a = 0; a < 4; ++a)
      moves[mesh.cells[cell][a]] = std::min(moves[mesh.cells[cell][a]], most_volume_change / slopes[a]);
  }
  return moves;
}

}  // namespace

void fit_heights(const Domain& domain, Mesh<3>& mesh) {
  const auto has_table = [](const Layer& layer) {
    return layer.top && std::holds_alternative<HeightTable>(layer.top->value);
  };
  if (std::ranges::none_of(domain.layers, has_table)) return;
  std::vector<bool> held(mesh.vertices.size());
  const std::vector<TopFacet> facets = tabulated_facets(domain, mesh, held);
  const std::vector<double> limits = largest_moves(mesh);
  std::vector<double> moves(mesh.vertices.size());
  for (int round = 0; round < fitting_rounds; ++round) {
    std::vector<double> residuals(moves.size());
    std::vector<double> areas(moves.size());
    for (const auto& [vertices, area, misfits] : facets) {
      const double sum = moves[vertices[0]] + moves[vertices[1]] + moves[vertices[2]];
      for (int a = 0; a < 3; ++a) {
        residuals[vertices[a]] += misfits[a] - area / 12 * (sum + moves[vertices[a]]);
        areas[vertices[a]] += area / 3;
      }
    }
    for (std::size_t vertex = 0; vertex < moves.size(); ++vertex) {
      if (areas[vertex] > 0 && !held[vertex])
        moves[vertex] = std::clamp(moves[vertex] + residuals[vertex] / areas[vertex], -limits[vertex], limits[vertex]);
    }
  }
  for (std::size_t vertex = 0; vertex < moves.size(); ++vertex) mesh.vertices[vertex].z() += moves[vertex];
}

}  // namespace undula
