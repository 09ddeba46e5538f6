#include "nonconforming/nonconforming_method.hpp"

#include <algorithm>

#include "base/memory.hpp"
#include "kernels/device/device.hpp"
#include "nonconforming/biot_stepper.hpp"
#include "nonconforming/electromagnetics.hpp"
#include "nonconforming/padding.hpp"
#include "planning/time_choice.hpp"
#include "survey/quantities.hpp"

namespace undula {
namespace nonconforming {
namespace {

class NonconformingMethod final : public Method {
 public:
  NonconformingMethod(Plan plan, BiotStepper mechanics, std::unique_ptr<Electromagnetics> fields, const Sparse& picture)
      : Method(std::move(plan)),
        wavelets_(wavelets_of(this->plan().resolved)),
        mechanics_(std::move(mechanics)),
        fields_(std::move(fields)),
        picture_(picture) {}

  void advance(int steps, std::span<double> records) override {
    const std::size_t channels = records.size() / std::max(steps, 1);
    const std::vector<double> amplitudes = amplitudes_of(steps);
    const bool silent = std::ranges::all_of(amplitudes, [](double amplitude) { return amplitude == 0; });
    if (!silent) mechanics_.set_amplitudes(amplitudes);
    std::vector<double> of_fields(records.size());
    for (int row = 0; row < steps; ++row) {
      mechanics_.move(row);
      accelerate(silent ? std::nullopt : std::optional(row),
                 std::span(amplitudes).subspan(row * wavelets_.size(), wavelets_.size()));
      if (fields_) fields_->add_records(std::span(of_fields).subspan(row * channels, channels));
    }
    step_ += steps;
    mechanics_.fetch_records(records);
    for (std::size_t i = 0; i < records.size(); ++i) records[i] += of_fields[i];
  }

  bool is_bounded() override { return mechanics_.displacements().allFinite(); }

  Frame snapshot() override {
    const VectorXd values = times(picture_, mechanics_.displacements());
    const auto middle = values.begin() + values.size() / (1 + plan().resolved.model.dimension);
    return {{values.begin(), middle}, {middle, values.end()}};
  }

  void restart(std::optional<std::size_t> only_source) override {
    only_source_ = only_source;
    step_ = 0;
    mechanics_.restart();
    const std::span<const Source> sources = plan().resolved.survey.sources;
    if (fields_) fields_->restart(only_source ? sources.subspan(*only_source, 1) : sources);
  }

  void visit_state(const StateVisitor& visit) override {
    visit_value(visit, "step", step_);
    mechanics_.visit_state(visit);
    if (fields_) fields_->visit_state(visit);
  }

 private:
  /// At the end of each of the next steps.
  [[nodiscard]] std::vector<double> amplitudes_of(int steps) const {
    std::vector<double> rows;
    for (int row = 1; row <= steps; ++row) {
      for (std::size_t i = 0; i < wavelets_.size(); ++i)
        rows.push_back(only_source_.value_or(i) == i ? wavelets_[i]((step_ + row) * plan().scheme.dt()) : 0);
    }
    return rows;
  }

  /// The fields lie at whole steps, like the displacement, and the velocities half a step before and after.
  void accelerate(std::optional<int> row, std::span<const double> amplitudes) {
    if (!fields_) return mechanics_.accelerate(row);
    const VectorXd before = fields_->has_streaming() ? mechanics_.fluid_velocities() : VectorXd();
    const VectorXd load = fields_->has_currents() ? fields_->step_currents(amplitudes) : VectorXd();
    mechanics_.accelerate(row, fields_->has_currents() ? &load : nullptr);
    if (fields_->has_streaming()) fields_->step_streaming((before + mechanics_.fluid_velocities()) / 2);
  }

  std::vector<Wavelet> wavelets_;
  BiotStepper mechanics_;
  std::unique_ptr<Electromagnetics> fields_;  ///< null if the case has none
  Sparse picture_;
  std::optional<std::size_t> only_source_;
  std::int64_t step_ = 0;
};

void check_boundaries(const GroundCase& meshed, const BiotSpace& space, const Observer& observer) {
  const CaseDescription& description = meshed.description;
  if (space.solid_unknowns() == 0)
    refuse(description.place, "every face of the mesh is on a rigid boundary; use smaller cells");
  for (std::size_t i = 0; i < meshed.sources.size(); ++i) {
    if (description.survey.sources[i].type != SourceType::sheet) continue;
    const auto is_top = [&](const Face& face) {
      if (!face.is_boundary() || std::ranges::count(meshed.sources[i].cells, face.inner.cell) == 0) return false;
      const Cell cell = meshed.ground.mesh.cell(face.inner.cell);
      return side_facing(cell.normal(face.inner.local)) == top_side &&
             cell.distance_to_face(face.inner.local, meshed.sources[i].point) <= meshed.rounding;
    };
    if (std::ranges::none_of(meshed.ground.faces, is_top))
      refuse(description.survey.sources[i].place, "source {} is a sheet, which covers the top; give a position there",
             i + 1);
  }
  if (std::ranges::count(meshed.ground.faces, BoundaryCondition::absorbing, &Face::condition) == 0) return;
  note(observer,
       "{}: with this method absorbing boundaries are of first order, and the tolerance does not cover their "
       "reflections",
       description.place);
}

Plan make_plan(GroundCase& meshed, const ErrorBudget& budget, const BiotMatrices& matrices) {
  constexpr double margin = 1.02;  // Lanczos's method comes from below
  const double omega = std::sqrt(spectral_range(matrices.stiffness, matrices.mass).most);
  CaseDescription resolved = meshed.description;
  resolved.options.time_order = {2, {}};
  resolved.options.precision = {Precision::double_, {}};
  const TimeScheme scheme = choose_time_scheme(resolved, budget, {omega, margin * omega});
  const CellMesh& mesh = meshed.ground.mesh;
  Plan plan{.resolved = resolved,
            .scheme = scheme,
            .stable_dt = stable_time_step(2, omega),
            .unknowns = matrices.mass.rows(),
            .expected_error = meshed.space_error + budget.time_error(scheme),
            .bytes = memory_needed(resolved, *mesh.shape, mesh.size()),
            .backend = device_description()};
  plan.report = {
      {"method", resolved.survey.mode == Mode::shte ? "nonconforming elements, mode SHTE" : "nonconforming elements"},
      {"mesh", fmt::format("{} {} of size {:.4g} m in the slowest material", mesh.size(), mesh.shape->plural,
                           resolved.options.size->value)}};
  if (!resolved.options.output.snapshot_times.empty()) plan.snapshot_geometry = meshed.model.geometry;
  if (keeps_mesh(resolved, meshed.model.vp.size())) plan.mesh = std::move(meshed.model);
  return plan;
}

std::unique_ptr<Method> set_up(const CaseDescription& description, const Observer& observer) {
  const ErrorBudget budget(description);
  GroundCase meshed = mesh_ground(description, budget, observer);
  const BiotSpace biot(meshed.ground, description.survey.mode);
  check_boundaries(meshed, biot, observer);
  std::optional<MaxwellSpace> maxwell;
  if (is_electromagnetic(description.survey)) maxwell = make_maxwell_space(meshed, budget, observer);

  const BiotMatrices matrices = biot.assemble();
  Plan plan = make_plan(meshed, budget, matrices);
  const StationMatrices stations = station_matrices(meshed, biot);
  // An error in the fluid's inertia shifts the phase of a slow wave all along its way.
  const double accuracy = budget.rounding_share() / (2 + budget.typical_omega() * description.survey.time.end);
  BiotStepper mechanics(matrices, stations.loads, stations.sampling, plan.scheme.dt(), accuracy);
  if (mechanics.iterations() > 0)
    plan.report.emplace_back("fluid's mass", fmt::format("{} iterations a step", mechanics.iterations()));

  std::unique_ptr<Electromagnetics> fields;
  if (maxwell) {
    fields = std::make_unique<Electromagnetics>(meshed, biot, *maxwell, plan.scheme.dt());
    plan.unknowns += maxwell->size();
    plan.bytes += fields->bytes();
    plan.report.emplace_back("fields",
                             fmt::format("{} edges in {} cells with air and padding, on the host; a factor of {}",
                                         maxwell->edges(), maxwell->cells(), bytes_to_text(fields->bytes())));
  }
  const Sparse picture =
      description.options.output.snapshot_times.empty() ? Sparse() : snapshot_matrix(meshed.ground, biot);
  return std::make_unique<NonconformingMethod>(std::move(plan), std::move(mechanics), std::move(fields), picture);
}

}  // namespace
}  // namespace nonconforming

std::unique_ptr<Method> set_up_nonconforming(const CaseDescription& description, const Observer& observer) {
  return nonconforming::set_up(description, observer);
}

}  // namespace undula
