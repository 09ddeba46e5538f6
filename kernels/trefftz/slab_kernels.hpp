// The three passes over a slab. A team takes a few cells in turn, and each of its threads some rows of their matrices.
#pragma once

#include "kernels/device/arrays.hpp"
#include "kernels/device/lanes.hpp"
#include "kernels/trefftz/slab_fields.hpp"

namespace undula::kernels {

inline constexpr int cells_a_team = device_path ? 1 : 16;

/// Rows are stored in strips of layout_lanes, and a strip column by column. Rows that fill up a strip are zero.
constexpr int padded_rows(int rows, std::size_t bytes_per_value) {
  const int lanes = layout_lanes(bytes_per_value);
  return (rows + lanes - 1) / lanes * lanes;
}

/// A cell's matrix is stored as four blocks, in this order.
enum class Block { state_to_state, state_to_ports, ports_to_ports, ports_to_state, end };

constexpr std::int64_t start_of(Block block, const SlabCell& cell, std::size_t bytes_per_value) {
  const int kept = padded_rows(cell.kept, bytes_per_value);
  const int ports = padded_rows(cell.ports, bytes_per_value);
  return cell.matrix + (block > Block::state_to_state ? kept * cell.modes : 0) +
         (block > Block::state_to_ports ? ports * cell.modes : 0) +
         (block > Block::ports_to_ports ? ports * cell.ports : 0) +
         (block > Block::ports_to_state ? kept * cell.ports : 0);
}

template <typename Real>
struct SlabArrays {
  static constexpr int width = simd_width(sizeof(Real));
  static constexpr int strip = layout_lanes(sizeof(Real));
  using Pack = Lanes<Real, width>;
  using Value = typename Pack::Value;

  Array<SlabCell> cells;
  Array<std::int64_t> targets;
  Array<Real> matrices;
  Array<Real> state;
  Array<Real> next;     ///< the state at the top, were no wave to enter
  Array<Real> waiting;  ///< by port: waves that have arrived, and are not passed on yet
  Array<Real> entered;  ///< by port: the sum of those that are
  Array<Real> faint;    ///< by cell: the squared norm up to which waves may wait

  KOKKOS_FORCEINLINE_FUNCTION static Real squared_norm(const Real* values, int count) {
    Value squares{};
    int i = 0;
    for (; i + width <= count; i += width) squares += Pack::load(values + i) * Pack::load(values + i);
    Real lanes[width];
    Pack::store(lanes, squares);
    Real sum = 0;
    for (int lane = 0; lane < width; ++lane) sum += lanes[lane];
    for (; i < count; ++i) sum += values[i] * values[i];
    return sum;
  }

  /// Calls take(row, value) for each row of the block times `in`.
  template <Block Which, typename Take>
  KOKKOS_FORCEINLINE_FUNCTION void multiply(Device device, const Team& team, const SlabCell& cell, const Real* in,
                                            const Take& take) const {
    const int rows = Which == Block::state_to_state || Which == Block::ports_to_state ? cell.kept : cell.ports;
    const int columns = Which < Block::ports_to_ports ? cell.modes : cell.ports;
    const Real* block = device[matrices] + start_of(Which, cell, sizeof(Real));
    for (int row = team.team_rank() * width; row < rows; row += team.team_size() * width) {
      const Real* entry = block + row / strip * strip * columns + row % strip;
      Value sums[4]{};  // apart, so that no addition waits for the one before
      int column = 0;
      for (; column + 4 <= columns; column += 4) {
        unrolled<4>([&](auto i)
                        UNDULA_INLINE { sums[i] += Pack::load(entry + (column + i) * strip) * in[column + i]; });
      }
      for (; column < columns; ++column) sums[0] += Pack::load(entry + column * strip) * in[column];
      Real lanes[width];
      Pack::store(lanes, sums[0] + sums[1] + (sums[2] + sums[3]));
      for (int lane = 0; lane < width && row + lane < rows; ++lane) take(row + lane, lanes[lane]);
    }
  }
};

template <typename Visit>
KOKKOS_FORCEINLINE_FUNCTION void for_cells_of(const Team& team, int count, const Visit& visit) {
  [[maybe_unused]] const FlushDenormals flush;
  const int first = team.league_rank() * cells_a_team;
  for (int i = first; i < first + cells_a_team && i < count; ++i) visit(i);
}

/// What each cell's old state and its load make, with no wave entering.
template <typename Real>
struct BeginSlab {
  SlabArrays<Real> slab;
  Array<Real> loads;
  Real accuracy;  ///< squared
  Real quiet;     ///< squared
  bool takes_all;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(Device device, const Team& team) const {
    for_cells_of(team, static_cast<int>(slab.cells.size()), [&](int number) UNDULA_INLINE {
      const SlabCell cell = device[slab.cells][number];
      const Real* old = device[slab.state] + cell.state;
      Real* next = device[slab.next] + cell.state;
      const Real energy = slab.squared_norm(old, cell.modes);
      if (team.team_rank() == 0) device[slab.faint][number] = accuracy * energy + quiet;
      const auto carried = [&](int row) UNDULA_INLINE { return row < cell.modes ? 0 : old[row]; };
      if (energy <= quiet && cell.load < 0 && !takes_all) {
        for (int row = team.team_rank(); row < cell.kept; row += team.team_size()) next[row] = carried(row);
        return;
      }
      const auto load = [&](int row) UNDULA_INLINE { return cell.load < 0 ? 0 : device[loads][cell.load + row]; };
      slab.template multiply<Block::state_to_state>(device, team, cell, old, [&](int row, Real value) UNDULA_INLINE {
        next[row] = value + carried(row) + load(row);
      });
      slab.template multiply<Block::state_to_ports>(device, team, cell, old, [&](int row, Real value) UNDULA_INLINE {
        device[slab.waiting][device[slab.targets][cell.port + row]] = value + load(cell.kept + row);
      });
    });
  }
};

/// Gauss and Seidel's method on the residual, for the cells of one colour.
template <typename Real>
struct SweepSlab {
  SlabArrays<Real> slab;
  Array<int> colour;
  Array<int> stamps;  ///< the last sweep that passed a wave on, and the last that met one beyond all bounds
  int sweep;
  Real relaxation;
  bool takes_all;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(Device device, const Team& team) const {
    int stamp = -1;
    for_cells_of(team, static_cast<int>(colour.size()), [&](int index) UNDULA_INLINE {
      const int number = device[colour][index];
      const SlabCell cell = device[slab.cells][number];
      Real* waiting = device[slab.waiting] + cell.port;
      const Real norm = slab.squared_norm(waiting, cell.ports);
      if (norm <= device[slab.faint][number] && !takes_all) return;
      stamp = norm < static_cast<Real>(1e24) && stamp < 1 ? 0 : 1;
      slab.template multiply<Block::ports_to_ports>(
          device, team, cell, waiting, [&](int row, Real value) UNDULA_INLINE {
            device[slab.waiting][device[slab.targets][cell.port + row]] += relaxation * value;
          });
      if constexpr (device_path) team.team_barrier();
      for (int row = team.team_rank(); row < cell.ports; row += team.team_size()) {
        device[slab.entered][cell.port + row] += relaxation * waiting[row];
        waiting[row] *= 1 - relaxation;
      }
    });
    if (stamp >= 0 && team.team_rank() == 0) Kokkos::atomic_exchange(device[stamps] + stamp, sweep);
  }
};

/// Adds what the waves that entered make, and leaves the ports empty.
template <typename Real>
struct FinishSlab {
  SlabArrays<Real> slab;
  Real quiet;  ///< squared
  bool takes_all;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(Device device, const Team& team) const {
    for_cells_of(team, static_cast<int>(slab.cells.size()), [&](int number) UNDULA_INLINE {
      const SlabCell cell = device[slab.cells][number];
      Real* waiting = device[slab.waiting] + cell.port;
      Real* entered = device[slab.entered] + cell.port;
      Real* state = device[slab.state] + cell.state;
      const Real* next = device[slab.next] + cell.state;
      for (int row = team.team_rank(); row < cell.ports; row += team.team_size()) entered[row] += waiting[row];
      if constexpr (device_path) team.team_barrier();
      if (slab.squared_norm(entered, cell.ports) <= quiet && !takes_all) {
        for (int row = team.team_rank(); row < cell.kept; row += team.team_size()) state[row] = next[row];
      } else {
        slab.template multiply<Block::ports_to_state>(
            device, team, cell, entered, [&](int row, Real value) UNDULA_INLINE { state[row] = next[row] + value; });
      }
      if constexpr (device_path) team.team_barrier();
      for (int row = team.team_rank(); row < cell.ports; row += team.team_size()) entered[row] = waiting[row] = 0;
    });
  }
};

template <typename Real>
struct SampleSlab {
  Array<Real> state;
  Array<std::int64_t> starts;
  Array<std::int64_t> columns;
  Array<double> weights;
  Array<double> records;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(Device device, std::int64_t row) const {
    double sum = 0;
    for (std::int64_t i = device[starts][row]; i < device[starts][row + 1]; ++i) {
      sum += device[weights][i] * device[state][device[columns][i]];
    }
    device[records][row] = sum;
  }
};

}  // namespace undula::kernels
