#include "nonconforming/electromagnetics.hpp"

#include <algorithm>
#include <complex>

#include "model/materials.hpp"
#include "nonconforming/padding.hpp"
#include "planning/job_size.hpp"
#include "survey/quantities.hpp"
#include "survey/stations.hpp"

namespace undula::nonconforming {
namespace {

/// The fields of dipoles fall with a power of the distance, but that of a line current only beyond a skin depth.
Padding padding_for(const GroundCase& meshed, const ErrorBudget& budget) {
  const CaseDescription& description = meshed.description;
  const double diameter = meshed.rounding / relative_rounding;
  const double root = std::sqrt(budget.tolerance());
  if (description.model.dimension == 3) return {2 * diameter, std::clamp(1 + 10 * root, 1.5, 2.5)};
  Padding padding{2 * diameter / root, std::min(1 + 3 * root, 1.6)};
  if (description.survey.mode != Mode::shte) return padding;
  const std::complex<double> s(0, budget.typical_omega());
  visit_materials(description.model, [&](const Material& material) {
    const auto admittivity =
        material.electrics->conductivity + s * vacuum_permittivity * material.electrics->permittivity;
    padding.reach = std::max(padding.reach, 2 / root / std::sqrt(std::abs(s * vacuum_permeability * admittivity)));
  });
  return padding;
}

/// The entries of the Cholesky factor, as fitted to Eigen's ordering by minimum degree.
double factor_entries(int dimension, double edges) {
  return dimension == 2 ? 2 * std::pow(edges, 1.2) : 1.5 * std::pow(edges, 1.6);
}

void warn_about_coupling(const CaseDescription& description, double tolerance, const Observer& observer) {
  visit_materials(description.model, [&](const Material& material) {
    const double feedback =
        std::pow(material.electrics->coupling, 2) * biot_of(material).drag / material.electrics->conductivity;
    if (feedback <= tolerance) return;
    warn(observer,
         "{}: the coupling would act back on its cause by {:.2g}, which is left out and is above the tolerance",
         material.place, feedback);
  });
}

}  // namespace

MaxwellSpace make_maxwell_space(const GroundCase& meshed, const ErrorBudget& budget, const Observer& observer) {
  const CaseDescription& description = meshed.description;
  const ElectricBoundaries& conditions = description.model.electric_boundaries;
  const auto open_sides =
      std::ranges::count(conditions.sides, ElectricCondition::open) - (description.model.dimension == 2 ? 2 : 0);
  if (open_sides > 0 && !can_be_padded(meshed.ground)) {
    refuse(description.place,
           "the fields go on beyond an open side only if the model is a box, with at most its top uneven; under "
           R"([electromagnetic_boundary], set default = "insulating" or "conducting")");
  }
  warn_about_coupling(description, budget.tolerance(), observer);
  MaxwellSpace space(padded(meshed.ground.mesh, conditions, padding_for(meshed, budget)), conditions,
                     description.survey.mode);

  const double entries = factor_entries(description.model.dimension, space.edges());
  const std::string job = fmt::format("Maxwell's equations on {} edges", space.edges());
  check_job_size(description, job,
                 12 * entries + memory_needed(description, *meshed.ground.mesh.shape, meshed.ground.mesh.size()));
  if (entries > 1.5e9) refuse(description.place, "{} are too many to factor; raise size, or shrink the model", job);
  if (entries > 1e8)
    warn(observer, "{}: {} will take many minutes to factor, and seconds a step", description.place, job);
  return space;
}

Electromagnetics::Electromagnetics(const GroundCase& meshed, const BiotSpace& biot, const MaxwellSpace& space,
                                   double dt)
    : size_(space.size()),
      is_recorded_(records_fields(meshed.description.survey)),
      stations_(station_matrices(meshed, space)),
      coupling_(coupling_matrix(meshed.ground, biot, space)),
      streaming_load_(-transposed(coupling_)),
      stepper_(space.assemble(), dt) {
  restart(meshed.description.survey.sources);
}

VectorXd Electromagnetics::step_currents(std::span<const double> amplitudes) {
  stepper_.step(driven_, times(stations_.loads, Eigen::Map<const VectorXd>(amplitudes.data(), std::ssize(amplitudes))));
  return times(coupling_, driven_.now);
}

void Electromagnetics::step_streaming(const VectorXd& fluid_velocities) {
  stepper_.step(streaming_, times(streaming_load_, fluid_velocities));
}

void Electromagnetics::add_records(std::span<double> row) const {
  for (const MaxwellState* state : {&driven_, &streaming_}) {
    if (state->now.size() > 0)
      Eigen::Map<VectorXd>(row.data(), std::ssize(row)) += times(stations_.sampling, state->now);
  }
}

void Electromagnetics::restart(std::span<const Source> firing) {
  const auto currents = std::ranges::count_if(firing, is_electric, &Source::type);
  driven_ = MaxwellState(currents > 0 ? size_ : 0);
  streaming_ = MaxwellState(is_recorded_ && currents < std::ssize(firing) ? size_ : 0);
}

void Electromagnetics::visit_state(const StateVisitor& visit) {
  driven_.visit_state(visit);
  streaming_.visit_state(visit);
}

}  // namespace undula::nonconforming
