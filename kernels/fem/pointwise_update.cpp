#include "kernels/fem/pointwise_update.hpp"

#include "kernels/fem/laws.hpp"
#include "kernels/fem/patch_sweep.hpp"
#include "kernels/fem/stretch.hpp"

namespace undula::kernels {
namespace {

/// More friction than this would need a shorter step than `pml_margin` allows for.
constexpr double most_loss_a_step = 0.38;

KOKKOS_FORCEINLINE_FUNCTION constexpr int blocks_of(int rows) { return (rows + product_rows - 1) / product_rows; }

/// The numbers that a component of a cell keeps in scratch memory: its nodal values, and then their derivatives.
KOKKOS_FORCEINLINE_FUNCTION constexpr int staged_rows(const PointwiseShape& shape) {
  return (blocks_of(shape.nodes) + blocks_of(shape.derivatives())) * product_rows;
}

template <typename Real, typename Entry>
std::vector<BlockColumn<Real>> in_blocks(int rows, int columns, Entry entry) {
  std::vector<BlockColumn<Real>> blocks(blocks_of(rows) * columns);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      blocks[row / product_rows * columns + column].rows[row % product_rows] = entry(row, column);
    }
  }
  return blocks;
}

template <typename Real>
struct PointwiseArguments {
  DeviceOperator<Real> wave_operator;
  DevicePointwise<Real> pointwise;
  ActivePatches active;
  DeviceUpdate<Real> update;
  PatchList patches;
  Real half_step;
  int team_cells;  ///< cells that a team of the device path works on at once
};

/// One thread's work on a patch, with dense matrices that serve all elements. On the device path the threads that share
/// a cell each take a part of every phase: some of its nodes, rows or points.
///
/// In the PML,  S_x S_y S_z M u'' = sum over the axes j of  d/dj (S_x S_y S_z / S_j  flux_j),  where the law is given
/// the derivatives  du/dj / S_j.
template <typename Law, typename Real, int Width>
class PointwisePatch {
 public:
  KOKKOS_FORCEINLINE_FUNCTION PointwisePatch(Device device, const Team& team, const PointwiseArguments<Real>& arguments,
                                             int number)
      : device_(device),
        operator_(arguments.wave_operator),
        pointwise_(arguments.pointwise),
        shape_(arguments.pointwise.shape),
        in_(device[arguments.update.in]),
        half_step_(arguments.half_step),
        patch_(device[operator_.patches][number]),
        damped_(half_step_ > 0 ? device[pointwise_.patches][number - shape_.first_patch] : DampedPatch{}),
        stage_(device, arguments.update),
        team_cells_(device_path ? arguments.team_cells : 1),
        sweep_(team, patch_, device[operator_.colours], components * staged_rows(shape_) * team_cells_ * Width),
        own_cell_(sweep_.thread() % team_cells_),
        part_(sweep_.thread() / team_cells_),
        parts_(sweep_.threads() / team_cells_),
        staged_(sweep_.spare() + own_cell_) {}

  KOKKOS_FORCEINLINE_FUNCTION void update() const {
    const int rows = damped_.count > 0 ? shape_.derivatives() : dimension * shape_.points;
    for (int first = 0; first < patch_.cells; first += team_cells() * Width) {
      const int local = first + (device_path ? own_cell_ : 0);
      const bool busy = !device_path || (local < patch_.cells && part_ < parts_);
      const int mine = busy ? components : 0;
      for (int c = 0; c < mine; ++c) gather(local, c);
      if constexpr (has_pores<Law>) {
        if (busy) unmix(local);
      }
      sweep_.barrier();
      for (int c = 0; c < mine; ++c)
        multiply(device_[pointwise_.gradient], rows, shape_.nodes, shape_.nodes, nodal(c), derivatives(c));
      sweep_.barrier();
      if (busy) apply_law(local);
      if (busy && damped_.count > 0) damp_unresolved_modes(local);
      sweep_.barrier();
      for (int c = 0; c < mine; ++c)
        multiply(device_[pointwise_.divergence], shape_.nodes, rows, shape_.derivatives(), derivatives(c), nodal(c));
      sweep_.barrier();
      if (busy) update_interior(local);
      sweep_.add_forces(first, team_cells() * Width, busy ? local : -1, [&](Real* force) UNDULA_INLINE {
        for (int c = 0; c < components; ++c) scatter(local, c, force + c * patch_.dofs);
      });
    }
    sweep_.finish([&](int dof, Value* force) UNDULA_INLINE { update_skeleton(dof, force); });
  }

 private:
  static constexpr int dimension = Law::dimension;
  static constexpr int components = Law::components;
  static constexpr int cell_entries = dimension * dimension + (components == 1 ? 0 : Law::moduli);

  using Sweep = PatchSweep<Real, Width, components>;
  using Simd = Lanes<Real, Width>;
  using Value = typename Simd::Value;
  static constexpr int lanes = Sweep::lanes;

  KOKKOS_FORCEINLINE_FUNCTION int team_cells() const { return device_path ? team_cells_ : 1; }
  KOKKOS_FORCEINLINE_FUNCTION int part() const { return device_path ? part_ : 0; }
  KOKKOS_FORCEINLINE_FUNCTION int parts() const { return device_path ? parts_ : 1; }
  KOKKOS_FORCEINLINE_FUNCTION Real* row_of(Real* staged, int row) const { return staged + row * team_cells() * Width; }
  KOKKOS_FORCEINLINE_FUNCTION Real* nodal(int component, int node = 0) const {
    return row_of(staged_, component * staged_rows(shape_) + node);
  }
  KOKKOS_FORCEINLINE_FUNCTION Real* derivatives(int component, int row = 0) const {
    return nodal(component, blocks_of(shape_.nodes) * product_rows + row);
  }

  KOKKOS_FORCEINLINE_FUNCTION Stretch<Real, Width> stretch_at(std::size_t entry) const {
    return {device_[pointwise_.damping] + entry, static_cast<Real>(shape_.shift), static_cast<Real>(shape_.shift_slope),
            half_step_};
  }
  KOKKOS_FORCEINLINE_FUNCTION Real* memory_at(std::size_t entry) const { return device_[pointwise_.memory] + entry; }
  KOKKOS_FORCEINLINE_FUNCTION DofIndex first_interior(int local) const {
    return operator_.skeleton_dofs + Sweep::first_item(patch_.first_cell + local, shape_.interior_nodes);
  }

  /// Calls visit(count, starts, offset, node) for runs of up to 4 of the nodes of each vertex, edge and face.
  template <typename Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_run(int local, const Visit& visit) const {
    const std::uint16_t* const starts =
        device_[operator_.connectivity] + Sweep::first_item(patch_.first_cell + local, shape_.entities);
    for (int entity = part(); entity < shape_.entities; entity += parts()) {
      const int first = shape_.first_node(entity);
      const int nodes = shape_.first_node(entity + 1) - first;
      for (int offset = 0; offset < nodes; offset += 4) {
        const int left = nodes - offset;
        unrolled<5, 1>([&](auto count) UNDULA_INLINE {
          if (decltype(count)::value == (left < 4 ? left : 4)) {
            visit(count, starts + entity * lanes, offset, first + offset);
          }
        });
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void gather(int local, int component) const {
    const Real* const in = in_ + component * operator_.dofs;
    for_each_run(local, [&](auto count, const std::uint16_t* starts, int offset, int node) UNDULA_INLINE {
      Value values[decltype(count)::value];
      Simd::template gather<decltype(count)::value>(in + patch_.first_dof + offset, starts, values);
      unrolled<decltype(count)::value>([&](int i)
                                           UNDULA_INLINE { Simd::store(nodal(component, node + i), values[i]); });
    });
    const Real* const interior = in + first_interior(local);
    for (int i = part(); i < shape_.interior_nodes; i += parts()) {
      Simd::store(nodal(component, shape_.nodes - shape_.interior_nodes + i), Simd::load(interior + i * lanes));
    }
  }

  /// Turns the nodes that this thread has gathered into u and w; see BiotMass.
  KOKKOS_FORCEINLINE_FUNCTION void unmix(int local) const {
    const Real* const shifts = device_[pointwise_.shifts];
    const Real* const scales = device_[pointwise_.scales];
    const auto at_node = [&](int node, Value shift, Value scale) UNDULA_INLINE {
      for (int c = 0; c < dimension; ++c) {
        const Value flow = Simd::load(nodal(dimension + c, node));
        Simd::store(nodal(c, node), Simd::load(nodal(c, node)) - shift * flow);
        Simd::store(nodal(dimension + c, node), scale * flow);
      }
    };
    for_each_run(local, [&](auto count, const std::uint16_t* starts, int offset, int node) UNDULA_INLINE {
      constexpr int nodes = decltype(count)::value;
      Value shift[nodes];
      Value scale[nodes];
      Simd::template gather<nodes>(shifts + patch_.first_dof + offset, starts, shift);
      Simd::template gather<nodes>(scales + patch_.first_dof + offset, starts, scale);
      unrolled<nodes>([&](int i) UNDULA_INLINE { at_node(node + i, shift[i], scale[i]); });
    });
    for (int i = part(); i < shape_.interior_nodes; i += parts()) {
      const DofIndex dof = first_interior(local) + i * lanes;
      at_node(shape_.nodes - shape_.interior_nodes + i, Simd::load(shifts + dof), Simd::load(scales + dof));
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void scatter(int local, int component, Real* force) const {
    for_each_run(local, [&](auto count, const std::uint16_t* starts, int offset, int node) UNDULA_INLINE {
      Value values[decltype(count)::value];
      unrolled<decltype(count)::value>([&](int i)
                                           UNDULA_INLINE { values[i] = Simd::load(nodal(component, node + i)); });
      Simd::template scatter_add<decltype(count)::value>(force + offset, starts, values);
    });
  }

  /// Takes the first columns of a matrix that is `width` wide, and fills `out` up to a whole number of blocks.
  KOKKOS_FORCEINLINE_FUNCTION void multiply(const BlockColumn<Real>* matrix, int rows, int columns, int width, Real* in,
                                            Real* out) const {
    for (int block = part(); block < blocks_of(rows); block += parts()) {
      Value sums[product_rows] = {};
      for (int column = 0; column < columns; ++column) {
        const std::conditional_t<device_path, BlockColumn<Real>, const BlockColumn<Real>&> factors =
            matrix[block * width + column];
        const Value value = Simd::load(row_of(in, column));
        unrolled<product_rows>([&](int row) UNDULA_INLINE { sums[row] += factors.rows[row] * value; });
      }
      unrolled<product_rows>([&](int row)
                                 UNDULA_INLINE { Simd::store(row_of(out, block * product_rows + row), sums[row]); });
    }
  }

  /// Turns the derivatives along the reference axes into fluxes, point by point.
  KOKKOS_FORCEINLINE_FUNCTION void apply_law(int local) const {
    const int cell = patch_.first_cell + local;
    CellAxes<Value, dimension> axes;
    const Real* const stored = device_[pointwise_.cells] + Sweep::first_item(cell - shape_.first_cell, cell_entries);
    unrolled<dimension * dimension>([&](int i) UNDULA_INLINE { axes.t[i] = Simd::load(stored + i * lanes); });
    const bool varying = cell >= shape_.first_varying_cell;
    const Real* const first_modulus =
        varying ? device_[pointwise_.moduli] +
                      Sweep::first_item(cell - shape_.first_varying_cell, shape_.points * Law::moduli)
                : stored + dimension * dimension * lanes;

    for (int point = part(); point < shape_.points; point += parts()) {
      Value g[components][dimension];
      Value along[dimension];
      unrolled<components>([&](int c) UNDULA_INLINE {
        unrolled<dimension>([&](int a) UNDULA_INLINE { along[a] = Simd::load(derivatives(c, dimension * point + a)); });
        axes.to_model(along, g[c]);
      });
      stretch_gradient<true>(local, point, g);
      if (varying || components > 1) {
        Value moduli[Law::moduli];
        const Real* const own = first_modulus + (varying ? point * Law::moduli * lanes : 0);
        unrolled<Law::moduli>([&](int i) UNDULA_INLINE { moduli[i] = Simd::load(own + i * lanes); });
        Law::apply(moduli, g);
      }
      stretch_gradient<false>(local, point, g);
      unrolled<components>([&](int c) UNDULA_INLINE {
        axes.to_reference(g[c], along);
        unrolled<dimension>([&](int a) UNDULA_INLINE { Simd::store(derivatives(c, dimension * point + a), along[a]); });
      });
    }
  }

  /// Before the law, each damped axis divides the derivatives along itself. After it, it multiplies the other fluxes.
  template <bool Before>
  KOKKOS_FORCEINLINE_FUNCTION void stretch_gradient(int local, int point, Value (&g)[components][dimension]) const {
    for (int row = 0; row < damped_.count; ++row) {
      const Stretch<Real, Width> stretch = stretch_at(damped_.cell_damping(shape_, local, point, row, lanes));
      Real* const memory = memory_at(damped_.point_memory(shape_, local, point, row, lanes));
      unrolled<dimension>([&](int j) UNDULA_INLINE {
        // Stored outside the branch, or hipcc joins the branches of all axes and moves g into memory to index it.
        Value column[components];
        unrolled<components>([&](int c) UNDULA_INLINE { column[c] = g[c][j]; });
        if ((j == damped_.axis(row)) == Before) {
          unrolled<components>([&](int c) UNDULA_INLINE {
            Real* const own = memory + (c * dimension + j) * lanes;
            column[c] = Before ? stretch.inverse_times(column[c], own) : stretch.times(column[c], own);
          });
        }
        unrolled<components>([&](int c) UNDULA_INLINE { g[c][j] = column[c]; });
      });
    }
  }

  /// Modes as short as the nodes' spacing stay where they are, and a stretch that varies across them feeds some: that
  /// is the late blow-up of a PML. This turns a cell's unresolved modes into a friction against their change.
  KOKKOS_FORCEINLINE_FUNCTION void damp_unresolved_modes(int local) const {
    const int cell = patch_.first_cell + local - shape_.first_cell;
    const Real step = 2 * half_step_;
    const Value wanted = step * Simd::load(device_[pointwise_.frictions] + cell);
    const Value loss = wanted / (1 + wanted / static_cast<Real>(most_loss_a_step));
    const Value factor = loss / (step * step) * Simd::load(device_[pointwise_.cell_masses] + cell);
    for (int i = part(); i < shape_.unresolved_modes; i += parts()) {
      Real* const before = memory_at(damped_.mode_memory(shape_, patch_, local, i, lanes));
      unrolled<components>([&](int c) UNDULA_INLINE {
        Real* const mode = derivatives(c, dimension * shape_.points + i);
        const Value now = Simd::load(mode);
        Simd::store(mode, factor * (now - Simd::load(before + c * lanes)));
        Simd::store(before + c * lanes, now);
      });
    }
  }

  /// The memories of the components lie `stride` apart.
  KOKKOS_FORCEINLINE_FUNCTION void unstretch(std::size_t damping, std::size_t memory, int stride, Value* values) const {
    const Stretch<Real, Width> stretch = stretch_at(damping);
    unrolled<components>(
        [&](int c) UNDULA_INLINE { values[c] = stretch.inverse_times(values[c], memory_at(memory + c * stride)); });
  }

  KOKKOS_FORCEINLINE_FUNCTION void write(DofIndex dof, Value inverse_mass, Value* force, bool primary) const {
    if constexpr (has_pores<Law>) {
      const Value shift = Simd::load(device_[pointwise_.shifts] + dof);
      const Value scale = Simd::load(device_[pointwise_.scales] + dof);
      unrolled<dimension>(
          [&](int c) UNDULA_INLINE { force[dimension + c] = scale * force[dimension + c] - shift * force[c]; });
    }
    unrolled<components>(
        [&](int c) UNDULA_INLINE { stage_.write(c * operator_.dofs + dof, inverse_mass * force[c], primary); });
  }

  KOKKOS_FORCEINLINE_FUNCTION void update_interior(int local) const {
    const Value cell_inverse_mass = Simd::load(device_[operator_.cell_inverse_mass] + patch_.first_cell + local);
    for (int i = part(); i < shape_.interior_nodes; i += parts()) {
      const DofIndex dof = first_interior(local) + i * lanes;
      Value force[components];
      unrolled<components>(
          [&](int c) UNDULA_INLINE { force[c] = Simd::load(nodal(c, shape_.nodes - shape_.interior_nodes + i)); });
      for (int row = 0; row < damped_.count; ++row) {
        unstretch(damped_.cell_damping(shape_, local, shape_.points + i, row, lanes),
                  damped_.interior_memory(shape_, local, i, row, lanes), lanes, force);
      }
      write(dof,
            operator_.has_nodal_masses ? Simd::load(device_[operator_.inverse_mass] + dof)
                                       : device_[pointwise_.inverse_weights][i] * cell_inverse_mass,
            force, true);
    }
  }

  /// The filters are linear, so each copy of a shared node may filter its own part of the force.
  KOKKOS_FORCEINLINE_FUNCTION void update_skeleton(int dof, Value* force) const {
    for (int row = 0; row < damped_.count; ++row) {
      unstretch(damped_.dof_damping(shape_, patch_, row, dof), damped_.dof_memory(shape_, patch_, row, dof),
                patch_.dofs, force);
    }
    write(patch_.first_dof + dof, Simd::load(device_[operator_.inverse_mass] + patch_.first_dof + dof), force,
          dof < patch_.primary_dofs);
  }

  Device device_;
  const DeviceOperator<Real>& operator_;
  const DevicePointwise<Real>& pointwise_;
  const PointwiseShape shape_;
  const Real* in_;
  Real half_step_;
  Patch patch_;
  DampedPatch damped_;
  StageUpdate<Real, Width> stage_;
  int team_cells_;
  Sweep sweep_;
  int own_cell_;
  int part_;
  int parts_;
  Real* staged_;
};

template <typename Law, typename Real>
struct PointwiseUpdate {
  PointwiseArguments<Real> arguments;

  KOKKOS_FUNCTION void operator()(Device device, const Team& team) const {
    const int number = arguments.patches.of(device, team);
    if (!arguments.active.is_awake(device, number)) return;
    [[maybe_unused]] const FlushDenormals flush_denormals;
    PointwisePatch<Law, Real, simd_width(sizeof(Real))>(device, team, arguments, number).update();
  }
};

}  // namespace

template <typename Real>
DevicePointwise<Real> pointwise_on_device(const WaveOperator& wave_operator, const Array<Real>& memory) {
  const PointwiseOperator& pointwise = wave_operator.pointwise;
  const int nodes = pointwise.shape.nodes;
  const int derivatives = pointwise.shape.derivatives();
  const auto entry = [&](int derivative, int node) { return pointwise.gradient[derivative * nodes + node]; };
  const auto transposed = [&](int node, int derivative) { return entry(derivative, node); };
  return {.shape = pointwise.shape,
          .gradient = to_device<BlockColumn<Real>>("pointwise::gradient", in_blocks<Real>(derivatives, nodes, entry)),
          .divergence =
              to_device<BlockColumn<Real>>("pointwise::divergence", in_blocks<Real>(nodes, derivatives, transposed)),
          .inverse_weights = to_device<Real>("pointwise::inverse_weights", pointwise.inverse_weights),
          .cells = to_device<Real>("pointwise::cells", pointwise.cells),
          .cell_masses = to_device<Real>("pointwise::cell_masses", pointwise.cell_masses),
          .frictions = to_device<Real>("pml::frictions", pointwise.frictions),
          .moduli = to_device<Real>("pointwise::moduli", pointwise.moduli),
          .patches = to_device<DampedPatch>("pml::patches", pointwise.patches),
          .damping = to_device<Real>("pml::damping", pointwise.damping),
          .memory = memory,
          .shifts = to_device<Real>("biot_mass::shifts", wave_operator.biot_mass.shifts),
          .scales = to_device<Real>("biot_mass::scales", wave_operator.biot_mass.scales)};
}

template <typename Real>
void update_pointwise(const DeviceOperator<Real>& wave_operator, const DevicePointwise<Real>& pointwise,
                      const ActivePatches& active, const DeviceUpdate<Real>& update, const PatchList& patches,
                      Real half_step) {
  with_law(pointwise.shape, [&](auto law) {
    using Law = decltype(law);
    constexpr int width = simd_width(sizeof(Real));
    const auto scratch_bytes = [&](int team_cells) {
      return PatchSweep<Real, width, Law::components>::scratch_bytes(
          wave_operator.largest_patch, Law::components * staged_rows(pointwise.shape) * team_cells * width);
    };
    // At least two threads a cell, and no more cells than lie side by side or than the scratch memory holds.
    int team_cells = std::clamp(team_size(patch_threads) / 2, 1, layout_lanes(sizeof(Real)));
    while (team_cells > 1 && scratch_bytes(team_cells) > team_scratch_bytes) team_cells /= 2;
    for_each_team(
        "undula::update::pointwise", patches.count, patch_threads, scratch_bytes(team_cells),
        PointwiseUpdate<Law, Real>{{wave_operator, pointwise, active, update, patches, half_step, team_cells}});
  });
}

template decltype(pointwise_on_device<float>) pointwise_on_device<float>;
template decltype(pointwise_on_device<double>) pointwise_on_device<double>;
template decltype(update_pointwise<float>) update_pointwise<float>;
template decltype(update_pointwise<double>) update_pointwise<double>;

}  // namespace undula::kernels
