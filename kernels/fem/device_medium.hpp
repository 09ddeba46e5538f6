// One medium's operator on the device, and the order of the kernels in its update.
#pragma once

#include <array>
#include <cmath>

#include "kernels/fem/coupling.hpp"
#include "kernels/fem/device_fields.hpp"
#include "kernels/fem/halo.hpp"
#include "kernels/fem/laws.hpp"
#include "kernels/fem/pointwise_update.hpp"
#include "kernels/fem/shared_nodes.hpp"
#include "kernels/fem/small_kernels.hpp"

namespace undula::kernels {

/// What the kernels take as the sign that walls absorb.
template <typename Real>
Real half_step_of(const Update& update) {
  return static_cast<Real>(update.ends_step ? std::sqrt(update.operator_factor) / 2 : 0);
}

template <typename Real>
DeviceOperator<Real> operator_on_device(const PatchLayout& layout, const WaveOperator& wave_operator) {
  int largest_patch = 0;
  for (const Patch& patch : layout.patches) largest_patch = std::max(largest_patch, patch.slots);
  return {.patches = to_device<Patch>("layout::patches", layout.patches),
          .connectivity = to_device<std::uint16_t>("layout::connectivity", layout.connectivity),
          .colours = to_device<std::uint16_t>("layout::colours", layout.colours),
          .cells = to_device<Real>("operator::cells", wave_operator.cells),
          .inverse_mass = to_device<Real>("operator::inverse_mass", wave_operator.inverse_mass),
          .cell_inverse_mass = to_device<Real>("operator::cell_inverse_mass", wave_operator.cell_inverse_mass),
          .skeleton_slots = layout.skeleton_slots,
          .slots = layout.slots,
          .largest_patch = largest_patch,
          .has_nodal_masses = std::ssize(wave_operator.inverse_mass) > layout.skeleton_slots};
}

/// A medium's slices of the arrays that all share.
template <typename Real>
struct MediumState {
  Slot first_slot = 0;
  std::array<Array<Real>, WaveFields::count> fields;
  Array<Real> memory;
  Array<std::int64_t> wakes;
};

/// What acts on a medium from outside during an update.
template <typename Real>
struct Loads {
  Array<double> amplitudes;  ///< of the sources
  std::size_t first_amplitude = 0;
  ContactPoints<Real> contact;
};

/// Patches that are updated together, and the sources and contacts in them.
template <typename Real>
struct Phase {
  std::vector<std::int32_t> patches;  ///< ascending
  Array<std::int32_t> numbers;        ///< the same on the device
  Array<Slot> source_slots;
  DeviceRows injection;
  ContactRows<Real> contact;

  /// Those before that patch, and the others.
  [[nodiscard]] std::pair<PatchList, PatchList> split_at(int patch) const {
    const auto before = static_cast<int>(std::lower_bound(patches.begin(), patches.end(), patch) - patches.begin());
    return {{numbers, 0, before}, {numbers, before, static_cast<int>(patches.size()) - before}};
  }
};

/// Of the patches on the border with other ranks, or of the inner ones.
template <typename Real>
Phase<Real> make_phase(const MediumNumbers& medium, Slot first_slot, const PointOperators& points,
                       const Contact::Side& contact, bool on_border) {
  const PatchLayout& layout = medium.layout;
  const std::vector<bool> touches = layout.on_border();
  std::vector<std::int32_t> patches;
  for (std::int32_t patch = 0; patch < std::ssize(touches); ++patch) {
    if (touches[patch] == on_border) patches.push_back(patch);
  }
  std::vector<Slot> slots;
  SparseRows injection;
  for (std::size_t row = 0; row < points.source_slots.size(); ++row) {
    const Slot slot = points.source_slots[row] - first_slot;
    if (slot < 0 || slot >= medium.slots() || touches[layout.patch_of_slot(slot % layout.slots)] != on_border) continue;
    slots.push_back(slot);
    for (auto entry = points.injection.starts[row]; entry < points.injection.starts[row + 1]; ++entry) {
      injection.add(points.injection.columns[entry], points.injection.weights[entry]);
    }
    injection.end_row();
  }
  return {patches, to_device<std::int32_t>("phase::patches", patches), to_device<Slot>("sources::slots", slots),
          DeviceRows("sources", injection), contact_rows<Real>(contact, layout, on_border)};
}

template <typename Real>
class DeviceMedium {
 public:
  DeviceMedium(std::string_view element, const MediumNumbers& medium, const MediumState<Real>& state,
               const PointOperators& points, const Contact::Side& contact)
      : state_(state),
        operator_(operator_on_device<Real>(medium.layout, medium.wave_operator)),
        pointwise_(pointwise_on_device(medium.wave_operator, state.memory)),
        update_fused_(with_law(pointwise_.shape, [&](auto law) { return fused_kernel<decltype(law)>(element); })),
        drag_rates_(to_device<Real>("pores::rates", medium.wave_operator.pores.rates)),
        walls_{to_device<Slot>("walls::slots", medium.wave_operator.walls.slots),
               to_device<Real>("walls::rates", medium.wave_operator.walls.rates),
               to_device<Real>("walls::shapes", medium.wave_operator.walls.shapes),
               {"walls::previous", medium.wave_operator.walls.rates.size()},
               pointwise_.shape.components,
               operator_.slots},
        interfaces_{to_device<Interface>("layout::interfaces", medium.layout.interfaces),
                    to_device<Slot>("layout::copies", medium.layout.copies),
                    to_device<std::int32_t>("layout::copy_patches", medium.layout.copy_patches),
                    pointwise_.shape.components, operator_.slots},
        border_(medium.layout, pointwise_.shape.components),
        outer_(make_phase<Real>(medium, state.first_slot, points, contact, true)),
        inner_(make_phase<Real>(medium, state.first_slot, points, contact, false)) {}

  [[nodiscard]] DeviceUpdate<Real> terms_of(const Update& update) const {
    return {.out = state_.fields[update.out],
            .base = state_.fields[update.base],
            .in = state_.fields[update.in],
            .out_factor = static_cast<Real>(update.out_factor),
            .base_factor = static_cast<Real>(update.base_factor),
            .operator_factor = static_cast<Real>(update.operator_factor)};
  }

  /// The messages to other ranks travel while the inner patches are updated.
  void update(const Update& update, Front front, const Loads<Real>& loads) {
    front.wakes = state_.wakes;
    const DeviceUpdate<Real> terms = terms_of(update);
    const Real half_step = half_step_of<Real>(update);
    if (update.ends_step) {
      keep_previous(walls_, terms.out);
      drag_flow(drag_rates_, terms.out, half_step, true);
    }
    update_phase(outer_, update, front, loads);
    border_.send(front, terms.out);
    update_phase(inner_, update, front, loads);
    border_.receive(front, terms.out);
    sum_copies(interfaces_, front, terms.out);
    if (update.ends_step) {
      drag_flow(drag_rates_, terms.out, half_step, false);
      damp_walls(walls_, terms.base, terms.out, half_step, update.in != update.base);
    }
  }

 private:
  template <typename Law>
  static PatchUpdate<Real> fused_kernel([[maybe_unused]] std::string_view element) {
    if constexpr (has_pores<Law>) {
      return nullptr;
    } else {
      return find_patch_update<Real, Law>(element);
    }
  }

  void update_phase(const Phase<Real>& phase, const Update& update, const Front& front, const Loads<Real>& loads) {
    if (phase.patches.empty()) return;
    const DeviceUpdate<Real> terms = terms_of(update);
    const Real half_step = half_step_of<Real>(update);
    const PointwiseShape& shape = pointwise_.shape;
    const auto [fused, pointwise] =
        phase.split_at(update.ends_step || !update_fused_ ? shape.first_patch : shape.first_graded_patch);
    if (fused.count > 0) update_fused_(operator_, front, terms, fused);
    update_pointwise(operator_, pointwise_, front, terms, pointwise, half_step);
    if (update.source_row) {
      inject(phase.source_slots, phase.injection, loads.amplitudes, loads.first_amplitude, update.operator_factor,
             terms.out);
    }
    for_each(
        "undula::update::contact", phase.contact.slots.size(),
        LoadContact<Real>{loads.contact, phase.contact, front, terms.out, half_step, shape.law != LawName::acoustic});
  }

  MediumState<Real> state_;
  DeviceOperator<Real> operator_;
  DevicePointwise<Real> pointwise_;
  PatchUpdate<Real> update_fused_;
  Array<Real> drag_rates_;
  DeviceWalls<Real> walls_;
  DeviceInterfaces interfaces_;
  DeviceBorder<Real> border_;
  Phase<Real> outer_;
  Phase<Real> inner_;
};

}  // namespace undula::kernels
