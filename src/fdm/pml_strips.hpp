// What a PML adds to a time step. Along the axis across a side it replaces  L u = (u' / rho)'  by
//
//   (1/S) [L u + D((1/S - 1) D u / rho)],
//
// where D is the centred first derivative. Its square is smaller than the stencil of L, which keeps slow fields stable.
#pragma once

#include <vector>

#include "fdm/grid.hpp"
#include "fdm/grid_array.hpp"
#include "fdm/row_kernels.hpp"

namespace undula {

/// The points of one side that are damped or whose stencils reach such points. Threads take it in tiles, each of
/// which spans the strip's whole thickness.
template <typename Real>
struct Strip {
  int axis = 0;
  DofIndex corner = 0;
  int length = 0;  ///< along x, in whole packs
  int rows = 0;    ///< along `axis`, or along the second if that is x
  DofIndex row_stride = 0;
  int sheets = 0;  ///< along the remaining axis
  DofIndex sheet_stride = 0;
  int tile_length = 0;
  int tile_rows = 0;
  int far_index = 0;  ///< the far boundary's index along `axis`, from the corner
  int outwards = 0;   ///< -1 or 1

  std::array<Real, highest_space_order / 2> gradient_weights{};  ///< of D
  std::vector<double> damping;  ///< for each point along x, or else for each row, repeated to fill a pack
  std::vector<Real> rates;      ///< three numbers for each of those, block by block; see `stretching`
  GridArray<Real> memory;       ///< two numbers a point, tile by tile
  GridArray<Real> fluxes;       ///< a tile with margins for each thread; what is never written stays zero

  [[nodiscard]] int tiles_a_sheet() const {
    return (axis == 0 ? (rows - 1) / tile_rows : (length - 1) / tile_length) + 1;
  }
  [[nodiscard]] DofIndex tiles() const { return DofIndex{sheets} * tiles_a_sheet(); }
  [[nodiscard]] DofIndex tile_memory() const { return DofIndex{2} * tile_length * tile_rows; }
  [[nodiscard]] DofIndex flux_pitch() const { return tile_length + 2 * Grid::alignment; }
  [[nodiscard]] DofIndex tile_fluxes() const { return flux_pitch() * (tile_rows + highest_space_order); }
};

template <typename Real>
class PmlStrips {
 public:
  PmlStrips(const Grid& grid, Units units, int threads);

  /// Changes `update.out` so that the plain update, which must follow, ends a step with the stretched operator.
  void prepare(const RowUpdate<Real>& update, double dt);

  void clear();
  void visit_state(const StateVisitor& visit);

 private:
  void set_step(double dt);

  int radius_;
  int threads_;
  double shift_;
  double dt_ = 0;
  std::vector<Strip<Real>> strips_;
};

}  // namespace undula
