// The memory variables of attenuation, which belong to the nodes of the lossy cells; see stepping/relaxation.hpp.
//
// In a solid the first term of the stiffness acts on  u - sum of weight m,  and each further term on its difference to
// that. A pass over the nodes forms those fields before each stage, and the usual kernels then take them as their
// input.
#pragma once

#include <cmath>

#include "kernels/fem/over_runs.hpp"
#include "stepping/fluid_relaxation.hpp"

namespace undula::kernels {

template <typename Real>
struct MemorySteps {
  MemoryStep<Real> of[most_mechanisms];
  int count = 0;
};

/// Before a stage of a solid. A memory lacks the part of the present displacement.
template <typename Real>
struct RelaxSolid {
  MemorySteps<Real> steps;
  Real weights[most_terms][most_mechanisms];
  int terms = 1;
  Array<Real> in, now, before, memories, relaxed;
  bool is_second_stage = false;
  bool ends_step = false;

  struct Bound {
    const RelaxSolid& own;
    const Real *in, *now, *before;
    Real *memories, *relaxed;
    DofIndex places, dofs;

    // The second stage acts on x + x'' step^2 / 12 for every x. For a memory, m'' = rate (u' - m').
    template <typename Simd>
    KOKKOS_FORCEINLINE_FUNCTION void at(DofIndex dof, DofIndex place) const {
      using Value = typename Simd::Value;
      const Value u = Simd::load(now + dof);
      const bool looks_back = own.is_second_stage || own.ends_step;
      Real* const history = memories + own.steps.count * places + place;
      const Value last = looks_back ? Simd::load(before + dof) : Value{};
      const Value earlier = own.ends_step ? Simd::load(history) : Value{};
      Value fields[most_terms] = {Simd::load(in + dof)};
      const Value change = u - last + 6 * (fields[0] - u);
      for (int l = 0; l < own.steps.count; ++l) {
        const MemoryStep<Real> step = own.steps.of[l];
        Real* const stored = memories + l * places + place;
        Value memory = Simd::load(stored) + step.next * u;
        if (own.ends_step)
          Simd::store(stored, step.decay * memory + step.now * u + step.before * last + step.earlier * earlier);
        if (own.is_second_stage) memory += Real{1} / 12 * step.rate * (change - step.rate * (u - memory));
        unrolled<most_terms>([&](int k) UNDULA_INLINE { fields[k] -= own.weights[k][l] * memory; });
      }
      if (own.ends_step) Simd::store(history, last);
      unrolled<most_terms>([&](int k) UNDULA_INLINE {
        if (k < own.terms) Simd::store(relaxed + k * dofs + dof, fields[k]);
      });
    }
  };

  KOKKOS_FORCEINLINE_FUNCTION Bound on(Device device) const {
    return {*this,
            device[in],
            device[now],
            device[before],
            device[memories],
            device[relaxed],
            static_cast<DofIndex>(memories.size() / (steps.count + 1)),
            static_cast<DofIndex>(in.size())};
  }
};

/// What a kernel does for a fluid: before the last stage, after the first of two, or after the last.
enum class FluidPart { keep, predict, relax };

template <typename Real, FluidPart Part>
struct RelaxFluid {
  MemorySteps<Real> steps;
  Array<Real> out, now, weights, memories, kept;

  struct Bound {
    FluidRelaxation<Real> relaxation;
    Real *out, *now, *kept;

    template <typename Simd>
    KOKKOS_FORCEINLINE_FUNCTION void at(DofIndex dof, DofIndex place) const {
      const typename Simd::Value value = Simd::load(out + dof);
      if constexpr (Part == FluidPart::keep) {
        Simd::store(kept + place, 2 * Simd::load(now + dof) - value);
      } else if constexpr (Part == FluidPart::predict) {
        Simd::store(out + dof, value - relaxation.template predicted_loss<Simd>(place, value - Simd::load(now + dof)));
      } else {
        Simd::store(out + dof, value - relaxation.template loss<Simd>(place, value - Simd::load(kept + place)));
      }
    }
  };

  KOKKOS_FORCEINLINE_FUNCTION Bound on(Device device) const {
    return {{steps.of, steps.count, static_cast<DofIndex>(kept.size()), device[weights], device[memories]},
            device[out],
            device[now],
            device[kept]};
  }
};

template <typename Real>
class DeviceRelaxation {
 public:
  DeviceRelaxation(const PatchLayout& layout, const WaveOperator& wave_operator)
      : numbers_(wave_operator.relaxation),
        host_runs_(layout.lossy_runs),
        runs_(to_device<DofRun>("relaxation::runs", host_runs_)),
        components_(wave_operator.shape.components),
        dofs_(layout.dofs),
        places_(host_runs_.empty() ? 0 : host_runs_.back().first_place + host_runs_.back().dofs),
        memories_("relaxation::memories", lists() * components_ * places_),
        kept_("relaxation::kept", is_fluid() ? places_ : 0),
        relaxed_("relaxation::fields", places_ > 0 ? terms() * components_ * dofs_ : 0) {
    if (!is_fluid()) return;
    weights_ = to_device<Real>("relaxation::weights", numbers_.weights);
    numbers_.weights = {};
  }

  /// Of a solid's stiffness.
  [[nodiscard]] int terms() const {
    return is_fluid() || numbers_.rates.empty() ? 0 : static_cast<int>(numbers_.weights.size() / numbers_.rates.size());
  }
  /// Of the memories and their histories.
  [[nodiscard]] int lists() const {
    const auto mechanisms = static_cast<int>(numbers_.rates.size());
    return mechanisms == 0 ? 0 : mechanisms + (is_fluid() ? FluidRelaxation<Real>::histories : 1);
  }
  /// What that term acts on.
  [[nodiscard]] Array<Real> field_of(int term) const {
    return relaxed_.slice(term * components_ * dofs_, components_ * dofs_);
  }

  void clear() const {
    for (const Array<Real>* array : {&memories_, &kept_, &relaxed_}) array->clear();
  }

  void before_stage(const Update& update, const DeviceUpdate<Real>& fields, const Array<Real>& previous,
                    const ActivePatches& active) {
    if (places_ == 0 || update.step == 0) return;
    if (std::exchange(step_, update.step) != update.step) {
      steps_.count = static_cast<int>(numbers_.rates.size());
      for (int l = 0; l < steps_.count; ++l) steps_.of[l] = memory_step<Real>(numbers_.rates[l] * step_);
    }
    if (is_fluid()) {
      if (update.ends_step) launch_fluid<FluidPart::keep>(fields, active);
      return;
    }
    RelaxSolid<Real> relax{
        steps_,          {}, terms(), fields.in, fields.base, previous, memories_, relaxed_, update.in != update.base,
        update.ends_step};
    for (int i = 0; i < std::ssize(numbers_.weights); ++i)
      relax.weights[i / steps_.count][i % steps_.count] = static_cast<Real>(numbers_.weights[i]);
    launch(relax, active);
  }

  void after_stage(const Update& update, const DeviceUpdate<Real>& fields, const ActivePatches& active) const {
    if (places_ == 0 || update.step == 0 || !is_fluid()) return;
    update.ends_step ? launch_fluid<FluidPart::relax>(fields, active)
                     : launch_fluid<FluidPart::predict>(fields, active);
  }

  /// Calls visit(list) for each list of the memories, after copying it into `field`, and then copies it back.
  template <typename Visit>
  void visit_as_fields(std::span<double> field, const Visit& visit) const {
    for (int list = 0; list < lists(); ++list) {
      const Array<Real> own = memories_.slice(list * components_ * places_, components_ * places_);
      std::vector<double> values(own.size());
      const auto for_each_place = [&](const auto& copy) {
        for (int c = 0; c < components_; ++c) {
          for (const DofRun& run : host_runs_) {
            for (int i = 0; i < run.dofs; ++i)
              copy(values[c * places_ + run.first_place + i], field[c * dofs_ + run.first_dof + i]);
          }
        }
      };
      download(own, values);
      for_each_place([](double listed, double& in_field) { in_field = listed; });
      visit(list);
      for_each_place([](double& listed, double in_field) { listed = in_field; });
      upload<Real, double>(own, values);
    }
  }

 private:
  [[nodiscard]] bool is_fluid() const { return components_ == 1; }

  template <FluidPart Part>
  void launch_fluid(const DeviceUpdate<Real>& fields, const ActivePatches& active) const {
    launch(RelaxFluid<Real, Part>{steps_, fields.out, fields.base, weights_, memories_, kept_}, active);
  }

  template <typename Operation>
  void launch(const Operation& operation, const ActivePatches& active) const {
    for_each_team("undula::update::relaxation", static_cast<int>(runs_.size()), patch_threads, 0,
                  OverRuns<Real, Operation>{runs_, components_, dofs_, places_, active, operation});
  }

  RelaxationOperator numbers_;
  std::vector<DofRun> host_runs_;
  Array<DofRun> runs_;
  int components_;
  DofIndex dofs_;
  DofIndex places_;
  Array<Real> memories_;
  Array<Real> kept_;
  Array<Real> relaxed_;
  Array<Real> weights_;
  MemorySteps<Real> steps_{};
  double step_ = 0;
};

}  // namespace undula::kernels
