#include "kernels/pointwise_update.hpp"

#include "kernels/arrays.hpp"
#include "kernels/patch_sweep.hpp"

namespace undula::kernels {
namespace {

/// Enough sums at once to hide their latency, and few enough for any CPU's registers.
constexpr int product_rows = 9;

/// More friction than this would need a shorter step than `layer_margin` allows for.
constexpr double most_loss_a_step = 0.38;

constexpr int whole_blocks(int rows) { return (rows + product_rows - 1) / product_rows * product_rows; }

template <typename Entry>
std::vector<double> in_blocks(int rows, int columns, Entry entry) {
  std::vector<double> blocks;
  for (int first = 0; first < rows; first += product_rows) {
    for (int column = 0; column < columns; ++column) {
      for (int row = first; row < first + product_rows; ++row) blocks.push_back(row < rows ? entry(row, column) : 0);
    }
  }
  return blocks;
}

/// The layer's stretch S = 1 + damping / (d/dt + shift) as a filter in time, by the trapezoidal rule.
template <typename Real, int Width>
class Stretch {
 public:
  using Simd = Lanes<Real, Width>;
  using Value = typename Simd::Value;

  KOKKOS_FORCEINLINE_FUNCTION Stretch(const Real* damping, Real shift, Real half_step)
      : damping_(half_step * Simd::load(damping)), lag_(1 + half_step * shift) {}

  KOKKOS_FORCEINLINE_FUNCTION Value times(Value x, Real* memory) const {
    return x + damping_ * integral(x, 1 / lag_, memory);
  }
  KOKKOS_FORCEINLINE_FUNCTION Value inverse_times(Value x, Real* memory) const {
    return x - damping_ * integral(x, 1 / (lag_ + damping_), memory);
  }

 private:
  template <typename Gain>
  KOKKOS_FORCEINLINE_FUNCTION static Value integral(Value x, Gain gain, Real* memory) {
    const Value before = Simd::load(memory);
    const Value sum = gain * (before + x);
    Simd::store(memory, 2 * sum - before);
    return sum;
  }

  Value damping_;
  Real lag_;
};

/// In the layer,  S_x S_y S_z p'' / (rho c^2) = sum over the axes j of  d/dj (S_x S_y S_z / S_j^2  dp/dj / rho).
/// It serves all elements, with dense matrices.
template <typename Real, int Dim, int Width>
struct PointwiseUpdate {
  using Sweep = PatchSweep<Real, Width>;
  using Simd = Lanes<Real, Width>;
  using Value = typename Simd::Value;
  static constexpr int lanes = Sweep::lanes;
  static constexpr int most_nodes = whole_blocks(PointwiseShape::most_nodes[Dim - 2]);
  static constexpr int most_derivatives = whole_blocks(Dim * PointwiseShape::most_points[Dim - 2] + most_nodes);

  DeviceOperator<Real> wave_operator;
  DevicePointwise<Real> pointwise;
  Front front;
  DeviceUpdate<Real> update;
  int first_patch;
  Real half_step;

  KOKKOS_FUNCTION void operator()(const Team& team) const {
    const int number = first_patch + team.league_rank();
    if (!front.is_awake(number)) return;
    [[maybe_unused]] const FlushDenormals flush_denormals;
    const PointwiseShape& shape = pointwise.shape;
    const Patch patch = wave_operator.patches(number);
    const DampedPatch damped = half_step > 0 ? pointwise.patches(number - shape.first_patch) : DampedPatch{};
    const Blend<Real, Width> blend(update);

    const auto apply = [&](int cell, Value* f) UNDULA_INLINE { apply_stiffness(patch, damped, cell, blend, f); };
    const auto scatter = [&](int cell, const Value* f, Real* force) UNDULA_INLINE {
      for_each_run(cell, [&](auto count, const std::uint16_t* starts, int offset, int node) UNDULA_INLINE {
        Simd::template scatter_add<decltype(count)::value>(force + offset, starts, f + node);
      });
    };
    // The filters are linear, so each copy of a shared node may filter its own part of the force.
    const auto finish = [&](int slot, Value force) UNDULA_INLINE {
      Value acceleration = Simd::load(wave_operator.inverse_mass.data() + patch.first_slot + slot) * force;
      for (int row = 0; row < damped.count; ++row) {
        acceleration =
            stretch_at(damped.slot_entry(damped.first_damping, shape.dampings(), patch, row, slot))
                .inverse_times(acceleration,
                               memory_at(damped.slot_entry(damped.first_memory, shape.memories(), patch, row, slot)));
      }
      blend.write(patch.first_slot + slot, acceleration, slot < patch.primary_slots);
    };
    Sweep::template run<most_nodes>(team, patch, wave_operator.colours.data(), apply, scatter, finish);
  }

  KOKKOS_FORCEINLINE_FUNCTION Stretch<Real, Width> stretch_at(std::size_t entry) const {
    return {pointwise.damping.data() + entry, static_cast<Real>(pointwise.shape.shift), half_step};
  }
  KOKKOS_FORCEINLINE_FUNCTION Real* memory_at(std::size_t entry) const { return pointwise.memory.data() + entry; }

  /// Calls visit(count, starts, offset, node) for runs of up to 4 of the nodes of each vertex, edge and face.
  template <typename Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_run(int cell, const Visit& visit) const {
    const PointwiseShape& shape = pointwise.shape;
    const std::uint16_t* starts = wave_operator.connectivity.data() + Sweep::first_item(cell, shape.entities);
    for (int entity = 0, node = 0; entity < shape.entities; node += shape.entity_nodes[entity++], starts += lanes) {
      for (int offset = 0; offset < shape.entity_nodes[entity]; offset += 4) {
        const int left = shape.entity_nodes[entity] - offset;
        unrolled<5, 1>([&](auto count) UNDULA_INLINE {
          if (decltype(count)::value == (left < 4 ? left : 4)) visit(count, starts, offset, node + offset);
        });
      }
    }
  }

  /// Takes the first columns of a matrix that is `width` wide, and fills `out` up to a whole number of blocks.
  KOKKOS_FUNCTION static void multiply(const Real* blocks, int rows, int columns, int width, const Value* in,
                                       Value* out) {
    for (int first = 0; first < rows; first += product_rows, blocks += (width - columns) * product_rows) {
      Value sums[product_rows] = {};
      for (int column = 0; column < columns; ++column, blocks += product_rows) {
        unrolled<product_rows>([&](int row) UNDULA_INLINE { sums[row] += blocks[row] * in[column]; });
      }
      unrolled<product_rows>([&](int row) UNDULA_INLINE { out[first + row] = sums[row]; });
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void apply_stiffness(const Patch& patch, const DampedPatch& damped, int cell,
                                                   const Blend<Real, Width>& blend, Value* f) const {
    const PointwiseShape& shape = pointwise.shape;
    const int skeleton_nodes = shape.nodes - shape.interior_nodes;
    const Slot interior = wave_operator.skeleton_slots + Sweep::first_item(cell, shape.interior_nodes);
    for_each_run(cell, [&](auto count, const std::uint16_t* starts, int offset, int node) UNDULA_INLINE {
      Simd::template gather<decltype(count)::value>(update.in.data() + patch.first_slot + offset, starts, f + node);
    });
    for (int i = 0; i < shape.interior_nodes; ++i) {
      f[skeleton_nodes + i] = Simd::load(update.in.data() + interior + i * lanes);
    }

    Value derivatives[most_derivatives];
    const int rows = Dim * shape.points + (damped.count > 0 ? shape.rough_modes : 0);
    multiply(pointwise.gradient.data(), rows, shape.nodes, shape.nodes, f, derivatives);
    const int local = cell - patch.first_cell;
    const std::size_t dampings = damped.first_damping + Sweep::first_item(local, damped.count * shape.dampings());
    const std::size_t memories = damped.first_memory + Sweep::first_item(local, damped.count * shape.memories());
    apply_law(damped, cell, dampings, memories, derivatives);
    if (damped.count > 0) damp_rough_modes(patch, damped, cell, derivatives + Dim * shape.points);
    multiply(pointwise.divergence.data(), shape.nodes, rows, Dim * shape.points + shape.rough_modes, derivatives, f);

    const Value cell_inverse_mass = Simd::load(wave_operator.cell_inverse_mass.data() + cell);
    for (int i = 0; i < shape.interior_nodes; ++i) {
      const Slot slot = interior + i * lanes;
      Value acceleration =
          f[skeleton_nodes + i] * (wave_operator.has_nodal_masses ? Simd::load(wave_operator.inverse_mass.data() + slot)
                                                                  : pointwise.inverse_weights(i) * cell_inverse_mass);
      for (int row = 0; row < damped.count; ++row) {
        const Stretch<Real, Width> stretch = stretch_at(dampings + ((shape.points + i) * damped.count + row) * lanes);
        acceleration = stretch.inverse_times(
            acceleration, memory_at(memories + ((Dim * shape.points + i) * damped.count + row) * lanes));
      }
      blend.write(slot, acceleration, true);
    }
  }

  /// Modes as short as the nodes' spacing stay where they are, and a stretch that varies across them feeds some: that
  /// is the late blow-up of such layers. This turns a cell's rough modes into a friction against their change.
  KOKKOS_FORCEINLINE_FUNCTION void damp_rough_modes(const Patch& patch, const DampedPatch& damped, int cell,
                                                    Value* modes) const {
    const PointwiseShape& shape = pointwise.shape;
    const Real step = 2 * half_step;
    const Value wanted = step * Simd::load(pointwise.frictions.data() + cell - shape.first_cell);
    const Value loss = wanted / (1 + wanted / static_cast<Real>(most_loss_a_step));
    const Value factor = loss / (step * step) * Simd::load(pointwise.cell_masses.data() + cell - shape.first_cell);
    Real* before = memory_at(damped.slot_entry(damped.first_memory, shape.memories(), patch, damped.count, 0) +
                             Sweep::first_item(cell - patch.first_cell, shape.rough_modes));
    for (int i = 0; i < shape.rough_modes; ++i, before += lanes) {
      const Value now = modes[i];
      modes[i] = factor * (now - Simd::load(before));
      Simd::store(before, now);
    }
  }

  /// Turns the derivatives along the reference axes into fluxes, point by point.
  KOKKOS_FORCEINLINE_FUNCTION void apply_law(const DampedPatch& damped, int cell, std::size_t damping,
                                             std::size_t memory, Value* derivatives) const {
    const PointwiseShape& shape = pointwise.shape;
    Value axes[Dim * Dim];
    const Real* const stored = pointwise.axes.data() + Sweep::first_item(cell - shape.first_cell, Dim * Dim);
    unrolled<Dim * Dim>([&](int i) UNDULA_INLINE { axes[i] = Simd::load(stored + i * lanes); });
    const bool graded = cell >= shape.first_graded_cell;
    const std::size_t buoyancy = graded ? Sweep::first_item(cell - shape.first_graded_cell, shape.points) : 0;

    for (int point = 0; point < shape.points; ++point) {
      Value* const along = derivatives + Dim * point;
      Value flux[Dim] = {};
      unrolled<Dim * Dim>([&](int i) UNDULA_INLINE { flux[i % Dim] += axes[i] * along[i / Dim]; });
      for (int row = 0; row < damped.count; ++row, damping += lanes, memory += Dim * lanes) {
        const Stretch<Real, Width> stretch = stretch_at(damping);
        unrolled<Dim>([&](int j) UNDULA_INLINE {
          Real* const state = memory_at(memory + j * lanes);
          flux[j] = j == damped.axes[row] ? stretch.inverse_times(flux[j], state) : stretch.times(flux[j], state);
        });
      }
      if (graded) {
        const Value factor = Simd::load(pointwise.buoyancy.data() + buoyancy + point * lanes);
        unrolled<Dim>([&](int j) UNDULA_INLINE { flux[j] *= factor; });
      }
      Value back[Dim] = {};
      unrolled<Dim * Dim>([&](int i) UNDULA_INLINE { back[i / Dim] += axes[i] * flux[i % Dim]; });
      unrolled<Dim>([&](int a) UNDULA_INLINE { along[a] = back[a]; });
    }
  }
};

template <typename Real, int Dim>
void launch_pointwise(const PointwiseUpdate<Real, Dim, simd_width(sizeof(Real))>& kernel) {
  const int patches = static_cast<int>(kernel.wave_operator.patches.size()) - kernel.first_patch;
  PatchSweep<Real, simd_width(sizeof(Real))>::launch("undula::update::pointwise", patches,
                                                     kernel.wave_operator.largest_patch, kernel);
}

}  // namespace

template <typename Real>
DevicePointwise<Real> pointwise_on_device(const PointwiseOperator& pointwise) {
  const int nodes = pointwise.shape.nodes;
  const int derivatives = pointwise.shape.dimension * pointwise.shape.points + pointwise.shape.rough_modes;
  const auto entry = [&](int derivative, int node) { return pointwise.gradient[derivative * nodes + node]; };
  const auto transposed = [&](int node, int derivative) { return entry(derivative, node); };
  return {.shape = pointwise.shape,
          .gradient = to_device<Real>("pointwise::gradient", in_blocks(derivatives, nodes, entry)),
          .divergence = to_device<Real>("pointwise::divergence", in_blocks(nodes, derivatives, transposed)),
          .inverse_weights = to_device<Real>("pointwise::inverse_weights", pointwise.inverse_weights),
          .axes = to_device<Real>("pointwise::axes", pointwise.axes),
          .cell_masses = to_device<Real>("pointwise::cell_masses", pointwise.cell_masses),
          .frictions = to_device<Real>("layer::frictions", pointwise.frictions),
          .buoyancy = to_device<Real>("pointwise::buoyancy", pointwise.buoyancy),
          .patches = to_device<DampedPatch>("layer::patches", pointwise.patches),
          .damping = to_device<Real>("layer::damping", pointwise.damping),
          .memory = zeros<Real>("layer::memory", pointwise.memories)};
}

template <typename Real>
void update_pointwise(const DeviceOperator<Real>& wave_operator, const DevicePointwise<Real>& pointwise,
                      const Front& front, const DeviceUpdate<Real>& update, int first_patch, Real half_step) {
  if (first_patch == static_cast<int>(wave_operator.patches.size())) return;
  if (pointwise.shape.dimension == 2) {
    launch_pointwise<Real, 2>({wave_operator, pointwise, front, update, first_patch, half_step});
  } else {
    launch_pointwise<Real, 3>({wave_operator, pointwise, front, update, first_patch, half_step});
  }
}

template decltype(pointwise_on_device<float>) pointwise_on_device<float>;
template decltype(pointwise_on_device<double>) pointwise_on_device<double>;
template decltype(update_pointwise<float>) update_pointwise<float>;
template decltype(update_pointwise<double>) update_pointwise<double>;

}  // namespace undula::kernels
