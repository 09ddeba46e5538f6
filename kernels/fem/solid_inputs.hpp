// What a CPU's fused kernel gathers from in a solid: one input for each term of the stiffness, in its scratch memory.
#pragma once

#include "kernels/fem/patch_nodes.hpp"
#include "kernels/fem/relax_solid.hpp"

namespace undula::kernels {

template <typename Real, int Components>
class SolidInputs {
 public:
  /// In numbers, for the largest patch.
  static int scratch_size(const PatchTask<Real>& task) {
    const int skeleton = Components * task.wave_operator.largest_patch;
    if (task.terms == nullptr) return skeleton;
    return task.terms->relax.terms * (2 * skeleton + Components * task.wave_operator.largest_interior);
  }

  /// Moves the patch's memory variables on, if the task has any.
  [[gnu::noinline]] SolidInputs(Device device, const PatchTask<Real>& task, int number, int interior_nodes,
                                Real* scratch)
      : terms_(task.terms != nullptr ? task.terms->relax.terms : 1) {
    const Patch patch = device[task.wave_operator.patches][number];
    const DofIndex first_interior =
        task.wave_operator.skeleton_dofs + first_item<Real>(patch.first_cell, interior_nodes);
    const Real* skeleton = device[task.update.in] + patch.first_dof;
    const Real* interior = device[task.update.in] + first_interior;
    DofIndex stride = task.wave_operator.dofs;
    if (task.terms != nullptr) {
      Real* const relaxed = scratch + terms_ * Components * patch.dofs;
      skeleton = relaxed;
      interior = relaxed + patch.dofs;
      stride = patch.dofs + patch.cells * interior_nodes;
      const auto [of_skeleton, of_interior] = task.terms->first_places[number];
      relax(device, task, {patch.first_dof, of_skeleton, patch.dofs, number}, relaxed, stride);
      relax(device, task, {first_interior, of_interior, patch.cells * interior_nodes, number}, relaxed + patch.dofs,
            stride);
      find_next(device, task, patch, first_interior, of_skeleton, stride);
    }
    for (int term = 0; term < terms_; ++term) {
      Real* const interleaved = scratch + term * Components * patch.dofs;
      const DofIndex first = term * Components * stride;
      for (int dof = 0; dof < patch.dofs; dof += width) {
        typename Simd::Value values[Components];
        unrolled<Components>([&](int c) UNDULA_INLINE { values[c] = Simd::load(skeleton + first + c * stride + dof); });
        Simd::template store_interleaved<Components>(interleaved + Components * dof, values);
      }
      inputs_[term] = {interleaved, interior + first, stride};
    }
  }

  /// Of a lossy solid: a share of what the next patch will read. Each of this patch's cells asks Components times for
  /// each term, and as often again, so that memory works while they are updated.
  void prefetch_next() {
    for (int lines = pace_; lines > 0 && region_ < regions_;) {
      Region& own = next_[region_];
      for (; lines > 0 && own.first < own.end; --lines, own.first += line) Simd::prefetch(own.array, own.first);
      if (own.first >= own.end) ++region_;
    }
  }

  [[nodiscard]] int terms() const { return terms_; }
  [[nodiscard]] const SolidInput<Real>& of(int term) const { return inputs_[term]; }

 private:
  static constexpr int width = simd_width(sizeof(Real));
  static constexpr int line = cache_line / sizeof(Real);
  using Simd = Lanes<Real, width>;

  struct Region {
    const Real* array;
    DofIndex first;
    DofIndex end;
  };

  /// The next patch is about as large as this one, which has that many nodes, and follows it in every array.
  void find_next(Device device, const PatchTask<Real>& task, const Patch& patch, DofIndex first_interior,
                 DofIndex first_place, DofIndex nodes) {
    const RelaxSolid<Real>& relax = task.terms->relax;
    const auto bound = relax.on(device);
    DofIndex values = 0;
    const auto add = [&](const Real* array, DofIndex first, DofIndex count) {
      next_[regions_++] = {array, first + count, first + 2 * count};
      values += count;
    };
    for (int c = 0; c < Components; ++c) {
      const auto add_field = [&](const Real* field) {
        add(field, c * task.wave_operator.dofs + patch.first_dof, patch.dofs);
        add(field, c * task.wave_operator.dofs + first_interior, nodes - patch.dofs);
      };
      add_field(bound.now);
      if (relax.is_second_stage) add_field(bound.in);
      if (relax.ends_step) add_field(bound.before);
      for (int list = 0; list < relax.steps.count + (relax.ends_step ? 1 : 0); ++list)
        add(bound.memories, list * bound.places + c * (bound.places / Components) + first_place, nodes);
    }
    pace_ = static_cast<int>(values / line / (patch.cells / width * Components * (terms_ + 1))) + 1;
  }

  /// The components of the inputs go `stride` apart.
  static void relax(Device device, const PatchTask<Real>& task, const DofRun& run, Real* inputs, DofIndex stride) {
    const auto bound = task.terms->relax.on(device);
    for (int c = 0; c < Components; ++c) {
      const DofIndex dof = c * task.wave_operator.dofs + run.first_dof;
      const DofIndex place = c * (bound.places / Components) + run.first_place;
      for (int i = 0; i < run.dofs; i += width)
        bound.template at<Simd>(dof + i, place + i, inputs + c * stride + i, Components * stride);
    }
  }

  int terms_;
  SolidInput<Real> inputs_[most_terms];
  Region next_[Components * (7 + most_mechanisms)];
  int regions_ = 0;
  int region_ = 0;
  int pace_ = 0;  ///< in cache lines
};

}  // namespace undula::kernels
