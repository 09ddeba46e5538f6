#include "stepping/stepper.hpp"

#include <gtest/gtest.h>

#include "fem/assembly/survey_terms.hpp"
#include "fem/plan/spectrum.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/random_mesh.hpp"
#include "tests/support/stepping.hpp"

namespace undula {
namespace {

/// One source and one receiver in a random mesh of three materials.
template <int Dim>
struct Experiment {
  Experiment(const std::string& element, const Position& source, const Position& receiver, double frequency = 2)
      : mesh(test::random_mesh<Dim>(
            {.cells_per_side = Dim == 2 ? 4 : 2, .uniform = false, .top = BoundaryCondition::free})),
        system(discretise_phases(mesh, element_named(element), Precision::double_)) {
    description.model.dimension = Dim;
    description.model.geometry = MeshFile{};
    description.survey.sources.push_back(
        {.position = source, .frequency = frequency, .delay = 2 / frequency, .place = ""});
    description.survey.receivers.push_back({.name = "one", .positions = {receiver}, .place = ""});
    survey = locate_points(description.model, description.survey, mesh);
    omega = find_highest_omega(*system.make_fields(), spectrum_search(system, cell_sharpness(mesh)), Effort::thorough);
  }

  [[nodiscard]] Stepper stepper(const TimeScheme& scheme) const {
    return {system.make_fields(
                point_operators(survey_terms(description, survey, mesh, system.parts[0].element.definition()), system)),
            system.units(), excitation_of(description), scheme};
  }

  [[nodiscard]] TimeScheme longest_step(int order) const { return {order, stable_time_step(order, omega.bound)}; }
  [[nodiscard]] double source_density() const {
    return mesh.materials[mesh.cell_material[survey.sources[0].cells[0].cell]].rho().least();
  }

  Mesh<Dim> mesh;
  System system;
  CaseDescription description;
  LocatedPoints<Dim> survey;
  HighestOmega omega;
};

using test::discrete_energy;
using test::trace_of;

template <int Dim>
void expect_constant_energy(const Experiment<Dim>& experiment) {
  for (const int order : time_orders) {
    const TimeScheme scheme = experiment.longest_step(order);
    Stepper stepper = experiment.stepper(scheme);
    trace_of(stepper, static_cast<int>(2.5 / scheme.dt()));
    const double energy = discrete_energy(stepper, experiment.system.lumped_mass());
    ASSERT_GT(energy, 0);
    trace_of(stepper, 100'000);
    EXPECT_NEAR(discrete_energy(stepper, experiment.system.lumped_mass()) / energy, 1, 1e-9) << order;
  }
}

TEST(SlowEnergy, IsConservedOverAHundredThousandStepsAtTheLongestStep) {
  expect_constant_energy(Experiment<2>("tri4n18", {0.3, 0.4}, {0.7, 0.8}));
  expect_constant_energy(Experiment<3>("tet3n32", {0.3, 0.4, 0.2}, {0.7, 0.8, 0.6}));
}

template <int Dim>
void expect_reciprocity(const std::string& element, const Position& a, const Position& b) {
  const Experiment<Dim> there(element, a, b);
  const Experiment<Dim> back(element, b, a);
  ASSERT_NE(there.source_density(), back.source_density());
  const TimeScheme scheme = there.longest_step(4);
  Stepper out = there.stepper(scheme);
  Stepper home = back.stepper(scheme);
  const std::vector<double> outward = trace_of(out, static_cast<int>(2.5 / scheme.dt()));
  const std::vector<double> homeward = trace_of(home, static_cast<int>(outward.size()));
  const double peak = test::largest(outward);
  ASSERT_GT(peak, 1e-3);
  for (std::size_t i = 0; i < outward.size(); ++i) {
    ASSERT_NEAR(outward[i] * there.source_density(), homeward[i] * back.source_density(), 1e-10 * peak);
  }
}

TEST(Reciprocity, HoldsBetweenPointsOfDifferentDensity) {
  expect_reciprocity<2>("tri3n12", {0.21, 0.43}, {0.58, 0.16});
  expect_reciprocity<3>("tet2n15", {0.21, 0.43, 0.12}, {0.83, 0.66, 0.71});
}

TEST(Stepper, ConvergesAtEachTimeOrderWithASource) {
  const Experiment<2> experiment("tri2n7", {0.3, 0.4}, {0.7, 0.8}, 1.5);
  const int steps = static_cast<int>(4 / experiment.longest_step(2).dt());  // half the limit, to be asymptotic
  for (const int order : time_orders) {
    const auto trace = [&](int refinement) {
      Stepper stepper = experiment.stepper({order, 2.0 / steps / refinement});
      return trace_of(stepper, steps * refinement);
    };
    const auto difference = [&](int refinement) {
      return test::gap_to_half_steps(trace(refinement), trace(2 * refinement));
    };
    EXPECT_NEAR(std::log2(difference(1) / difference(2)), order, 0.15);
  }
}

TEST(Stepper, BlowsUpJustBeyondTheStableStep) {
  const Experiment<2> experiment("tri4n18", {0.3, 0.4}, {0.7, 0.8});
  for (const int order : time_orders) {
    for (const double factor : {1.0, 1.005}) {
      Stepper stepper = experiment.stepper({order, factor * experiment.longest_step(order).dt()});
      trace_of(stepper, 2000);
      EXPECT_EQ(stepper.is_bounded(), factor == 1) << order;
    }
  }
}

}  // namespace
}  // namespace undula
