// Strains on a solid's surface, for moment tensors and for its pressure.
#pragma once

#include <optional>
#include <set>

#include "mesh/cell_material.hpp"
#include "mesh/locate.hpp"

namespace undula {

/// A facet on which a solid has no traction, or under a fluid none but the pressure.
template <int Dim>
struct SurfaceFacet {
  using Tensor = Eigen::Matrix<double, Dim, Dim>;

  Point<Dim> normal;
  bool is_wet = false;

  /// The tensor that does the same work on such a strain, without the parts that the traction fixes. The cells know
  /// the others far better, and what radiates nothing then cancels exactly.
  [[nodiscard]] Tensor reduced(const Tensor& tensor, double vs_over_vp) const {
    const Tensor across = normal * normal.transpose();
    const Tensor along = Tensor::Identity() - across;
    const Tensor opening = is_wet ? across : Tensor((2 * vs_over_vp * vs_over_vp - 1) * along);
    return along * tensor * along + normal.dot(tensor * normal) * opening;
  }
};

template <int Dim>
class SolidSurface {
 public:
  SolidSurface(const Mesh<Dim>& mesh, double rounding) : mesh_(mesh), rounding_(rounding) {
    for (const auto& [vertices, condition] : mesh.boundary) {
      if (condition == BoundaryCondition::free) free_facets_.insert(vertices);
    }
  }

  /// If the point lies on such a facet of its cell; `fluid` has the fluid's cells that it touches. Pores would add the
  /// drainage, which the cells may not resolve. A solid takes its strain from the cells alone if it is anisotropic, or
  /// if its qp and qs differ.
  [[nodiscard]] std::optional<SurfaceFacet<Dim>> facet_at(const CellPoint<Dim>& place,
                                                          const std::vector<CellPoint<Dim>>& fluid) const {
    const Material& material = material_of(mesh_, place.cell);
    if (material.pores || !material.medium().is_isotropic || (material.is_lossy() && !material.has_one_quality()))
      return std::nullopt;
    for (int opposite = 0; opposite <= Dim; ++opposite) {
      const Point<Dim> slope = barycentric_gradients(mesh_, place.cell).row(opposite);
      if (place.barycentric[opposite] > rounding_ * slope.norm()) continue;
      Simplex<Dim> facet{};
      for (int i = 0; i < Dim; ++i) facet[i] = mesh_.cells[place.cell][i < opposite ? i : i + 1];
      const bool is_wet = std::ranges::any_of(
          fluid, [&](const CellPoint<Dim>& one) { return std::ranges::includes(mesh_.cells[one.cell], facet); });
      if (is_wet || free_facets_.contains(facet)) return SurfaceFacet<Dim>{slope.normalized(), is_wet};
    }
    return std::nullopt;
  }

 private:
  const Mesh<Dim>& mesh_;
  double rounding_;
  std::set<Simplex<Dim>> free_facets_;
};

}  // namespace undula
