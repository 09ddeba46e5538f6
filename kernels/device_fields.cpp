#include "kernels/device_fields.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "kernels/device.hpp"
#include "kernels/interfaces.hpp"
#include "kernels/patch_update.hpp"
#include "kernels/pointwise_update.hpp"
#include "kernels/small_kernels.hpp"

namespace undula {
namespace kernels {
namespace {

template <typename Real>
PatchUpdate<Real> patch_update_of(std::string_view element) {
  if (const auto triangle = find_patch_update<Real, 2>(element)) return triangle;
  if (const auto tetrahedron = find_patch_update<Real, 3>(element)) return tetrahedron;
  throw std::logic_error("no kernel was built for " + std::string(element));
}

template <typename Real>
DeviceOperator<Real> operator_on_device(const PatchLayout& layout, const AcousticOperator& wave_operator) {
  const auto fewer_slots = [](const Patch& a, const Patch& b) { return a.slots < b.slots; };
  return {.patches = to_device<Patch>("layout::patches", layout.patches),
          .connectivity = to_device<std::uint16_t>("layout::connectivity", layout.connectivity),
          .colours = to_device<std::uint16_t>("layout::colours", layout.colours),
          .metric = to_device<Real>("operator::metric", wave_operator.metric),
          .inverse_mass = to_device<Real>("operator::inverse_mass", wave_operator.inverse_mass),
          .cell_inverse_mass = to_device<Real>("operator::cell_inverse_mass", wave_operator.cell_inverse_mass),
          .skeleton_slots = layout.skeleton_slots,
          .largest_patch = std::max_element(layout.patches.begin(), layout.patches.end(), fewer_slots)->slots,
          .has_nodal_masses = std::ssize(wave_operator.inverse_mass) > layout.skeleton_slots};
}

/// For each source, the patches that it enters.
std::vector<std::vector<std::size_t>> patches_of_sources(const PatchLayout& layout, const PointOperators& points) {
  std::vector<std::vector<std::size_t>> patches(points.sources);
  for (std::size_t row = 0; row < points.source_slots.size(); ++row) {
    for (auto entry = points.injection.starts[row]; entry < points.injection.starts[row + 1]; ++entry) {
      patches[points.injection.columns[entry]].push_back(layout.patch_of_slot(points.source_slots[row]));
    }
  }
  return patches;
}

template <typename Real>
class KokkosFields final : public WaveFields {
 public:
  KokkosFields(std::string_view element, const PatchLayout& layout, const AcousticOperator& wave_operator,
               const PointOperators& points)
      : update_patches_(patch_update_of<Real>(element)),
        operator_(operator_on_device<Real>(layout, wave_operator)),
        pointwise_(pointwise_on_device<Real>(wave_operator.pointwise)),
        walls_{to_device<Slot>("walls::slots", wave_operator.walls.slots),
               to_device<Real>("walls::rates", wave_operator.walls.rates),
               zeros<Real>("walls::previous", wave_operator.walls.slots.size())},
        interfaces_{to_device<Interface>("layout::interfaces", layout.interfaces),
                    to_device<Slot>("layout::copies", layout.copies),
                    to_device<std::int32_t>("layout::copy_patches", layout.copy_patches)},
        front_{zeros<std::int64_t>("front::wakes", layout.patches.size())},
        source_patches_(patches_of_sources(layout, points)),
        sources_(points.sources),
        source_slots_(to_device<Slot>("sources::slots", points.source_slots)),
        injection_("sources", points.injection),
        amplitudes_(zeros<double>("sources::amplitudes", amplitude_rows * sources_)),
        sampling_("receivers", points.sampling),
        records_(zeros<double>("receivers::records", record_rows * sampling_.size())),
        partial_sums_(zeros<double>("algebra::partial_sums", layout.slots / slots_per_sum + 1)) {
    for (auto& field : fields_) field = zeros<Real>("field", layout.slots);
  }

  void update(const Update& update) override {
    const Array<Real>& out = fields_[update.out];
    const DeviceUpdate<Real> terms{.out = out,
                                   .base = fields_[update.base],
                                   .in = fields_[update.in],
                                   .out_factor = static_cast<Real>(update.out_factor),
                                   .base_factor = static_cast<Real>(update.base_factor),
                                   .operator_factor = static_cast<Real>(update.operator_factor)};
    const auto half_step = static_cast<Real>(update.ends_step ? std::sqrt(update.operator_factor) / 2 : 0);
    const int plain_patches = update.ends_step ? pointwise_.shape.first_patch : pointwise_.shape.first_graded_patch;
    update_patches_(operator_, front_, terms, plain_patches);
    update_pointwise(operator_, pointwise_, front_, terms, plain_patches, half_step);
    if (update.source_row) {
      inject(source_slots_, injection_, amplitudes_, *update.source_row * sources_, update.operator_factor, out);
    }
    sum_copies(interfaces_, front_, out);
    if (update.ends_step) damp_walls(walls_, terms.base, out, half_step, update.in != update.base);
    ++front_.now;
  }

  void skip_quiet_parts(double threshold) override {
    front_.threshold = threshold;
    restart(std::nullopt);
  }

  void restart(std::optional<std::size_t> only_source) override {
    for (int field = 0; field < count; ++field) clear(field);
    Kokkos::deep_copy(pointwise_.memory, Real{0});
    Kokkos::deep_copy(walls_.previous, Real{0});
    // Only the patches with a source are awake from the start.
    std::vector<std::int64_t> wakes(front_.wakes.size(),
                                    front_.threshold > 0 ? std::numeric_limits<std::int64_t>::max() : 0);
    for (std::size_t source = 0; source < sources_; ++source) {
      if (only_source.value_or(source) != source) continue;
      for (const std::size_t patch : source_patches_[source]) wakes[patch] = 0;
    }
    upload<std::int64_t, std::int64_t>(front_.wakes, wakes);
    front_.now = 0;
  }

  void visit_state(const StateVisitor& visit) override {
    visit_array(visit, "field 0", fields_[0]);
    visit_array(visit, "field 1", fields_[1]);
    visit_array(visit, "layer", pointwise_.memory);
    visit_array(visit, "walls", walls_.previous);
    visit_array(visit, "wakes", front_.wakes);
    visit_value(visit, "updates", front_.now);
  }

  [[nodiscard]] Slot slots() const override { return fields_[0].size(); }

  void set_amplitudes(std::span<const double> rows) override { upload(amplitudes_, rows); }
  void record(int field, int row) override { sample(sampling_, fields_[field], records_, row * sampling_.size()); }
  void fetch_records(std::span<double> rows) override { download(records_, rows); }

  void assign(int field, std::span<const double> values) override { upload(fields_[field], values); }
  void fetch(int field, std::span<double> values) override { download(fields_[field], values); }
  void clear(int field) override { Kokkos::deep_copy(fields_[field], Real{0}); }

  void add(int field, double factor, int other) override {
    add_scaled(fields_[field], static_cast<Real>(factor), fields_[other]);
  }

  double dot(int a, int b, int weight) override {
    partial_dots(fields_[a], fields_[b], fields_[weight], partial_sums_);
    std::vector<double> sums(partial_sums_.size());
    download(partial_sums_, sums);
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  }

  bool is_bounded(int field, double limit) override {
    return count_beyond(fields_[field], static_cast<Real>(limit)) == 0;
  }

 private:
  static constexpr int slots_per_sum = 256 * simd_width(sizeof(Real));

  PatchUpdate<Real> update_patches_;
  DeviceOperator<Real> operator_;
  DevicePointwise<Real> pointwise_;
  DeviceWalls<Real> walls_;
  DeviceInterfaces interfaces_;
  Front front_;
  std::vector<std::vector<std::size_t>> source_patches_;
  std::size_t sources_;
  Array<Slot> source_slots_;
  DeviceRows injection_;
  Array<double> amplitudes_;
  DeviceRows sampling_;
  Array<double> records_;
  Array<double> partial_sums_;
  std::array<Array<Real>, count> fields_;
};

}  // namespace
}  // namespace kernels

template <typename Real>
std::unique_ptr<WaveFields> make_device_fields(std::string_view element, const PatchLayout& layout,
                                               const AcousticOperator& wave_operator, const PointOperators& points) {
  start_device();
  return std::make_unique<kernels::KokkosFields<Real>>(element, layout, wave_operator, points);
}

template decltype(make_device_fields<float>) make_device_fields<float>;
template decltype(make_device_fields<double>) make_device_fields<double>;

}  // namespace undula
