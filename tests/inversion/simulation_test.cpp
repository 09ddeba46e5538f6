#include "inversion/simulation.hpp"

#include <cmath>

#include "driver/set_up.hpp"
#include "driver/time_loop.hpp"
#include "exact/exact_result.hpp"
#include "planning/validation.hpp"
#include "tests/support/array_case.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

class OnePlan : public testing::Test {
 protected:
  template <typename Value>
  static Property field(std::string_view key, Value value, std::size_t density = 10) {
    return property_from_array(key, test::sampled(value, density));
  }

  static Model fluid(const Property& vp, const Property& rho = 1000) {
    return test::box_of(isotropic_material(vp, rho));
  }

  static Property gradient() {
    return field("vp", [](double, double z) { return 1500 - 2.5 * z; });
  }

  static Property slow_lens() {
    return field("vp", [](double x, double z) {
      return 2400 - 800 * std::exp(-std::pow(std::hypot(x - 300, z + 200) / 120, 2));
    });
  }

  /// In squares of 20 m.
  static Property chessboard(std::string_view key, double low, double high) {
    return field(
        key,
        [&](double x, double z) { return (static_cast<int>(x / 20) + static_cast<int>(z / 20)) % 2 == 0 ? low : high; },
        20);
  }

  /// With a mesh and a step of its own, at a tenth of the tolerance.
  [[nodiscard]] Result ordinary_run(const Model& model) const {
    Options tight;
    tight.tolerance = {tolerance / 10, {}};
    return record_traces(*set_up_case(validated({{}, model, survey, tight}), {}), {}, {});
  }

  [[nodiscard]] Simulation plan(const Model& start, const std::vector<ParameterBounds>& bounds,
                                const Options& options = {}) const {
    return {validated({{}, start, survey, options}), bounds};
  }

  static std::vector<double> values_of(const Property& property) {
    if (property.grid() == nullptr) return {property.least()};
    return {property.grid()->values.begin(), property.grid()->values.end()};
  }

  static Result run_with(Simulation& simulation, const NamedValues& values, std::size_t shot = 0) {
    simulation.set_model(values);
    return simulation.forward(shot);
  }

  [[nodiscard]] double exact_error(const Result& result, const Model& model) const {
    return relative_error(result, exact_result(validated({{}, model, survey, {}})));
  }

  static std::string refusal_of(Simulation& simulation, const NamedValues& values) {
    return test::refusal([&] { simulation.set_model(values); });
  }

  static constexpr double tolerance = Options::default_tolerance;
  Survey survey = test::shot_across_box();
};

using SlowOnePlan = OnePlan;

TEST_F(OnePlan, RunsTwoVelocityFieldsFromArraysOnTheSameMeshAndStep) {
  Simulation simulation = plan(fluid(gradient()), {{"layer.vp", {1500}, {2500}}});
  const Result first = simulation.forward(0);
  const Result second = run_with(simulation, {{"layer.vp", values_of(slow_lens())}});

  EXPECT_LT(relative_error(first, ordinary_run(fluid(gradient()))), tolerance);
  EXPECT_LT(relative_error(second, ordinary_run(fluid(slow_lens()))), tolerance);
  EXPECT_GT(relative_error(second, first), 0.3);

  ASSERT_FALSE(first.mesh.geometry.cells.empty());
  EXPECT_EQ(first.mesh.geometry.points, second.mesh.geometry.points);
  EXPECT_EQ(first.mesh.geometry.cells, second.mesh.geometry.cells);
  EXPECT_NE(first.mesh.vp, second.mesh.vp);
  EXPECT_EQ(first.dt, second.dt);
  EXPECT_EQ(first.unknowns, second.unknowns);
  EXPECT_EQ(relative_error(run_with(simulation, {{"layer.vp", values_of(gradient())}}), first), 0);
}

TEST_F(OnePlan, MeetsTheToleranceAtBothEndsOfItsBounds) {
  Simulation simulation = plan(fluid(2500), {{"layer.vp", {1200}, {4500}}});
  for (const double vp : {1200, 4500})
    EXPECT_LT(exact_error(run_with(simulation, {{"layer.vp", {vp}}}), fluid(vp)), tolerance);
}

// Leapfrog alone errs by 2e-2 here.
TEST_F(OnePlan, HasNoErrorFromItsLongSteps) {
  Options options;
  options.tolerance = {1e-4, {}};
  survey.time.end = 0.45;
  const Result result = plan(fluid(1500), {}, options).forward(0);
  EXPECT_GT(result.dt, 5e-4);
  EXPECT_LT(exact_error(result, fluid(1500)), 1e-4);
}

TEST_F(OnePlan, StepsTheCellsThatOnlyTheFastestModelReaches) {
  const auto long_box = [](double vp) {
    Model model = fluid(vp);
    test::domain_of(model).max[0] = 3000;
    model.boundary.fallback = BoundaryCondition::rigid;
    return model;
  };
  Simulation simulation = plan(long_box(1500), {{"layer.vp", {1500}, {4000}}});
  EXPECT_LT(exact_error(run_with(simulation, {{"layer.vp", {4000}}}), long_box(4000)), tolerance);
}

TEST_F(SlowOnePlan, ServesSolidsOfAnyPoissonRatioWithinItsBounds) {
  const auto solid = [](double vp, double vs) { return test::box_of(isotropic_material(vp, 2200, vs)); };
  survey.sources[0].type = SourceType::force;
  survey.sources[0].pattern = {0.5, -1};
  survey.receivers[0].record = {Quantity::pressure, Quantity::displacement, Quantity::acceleration};
  Simulation simulation = plan(solid(3000, 1700), {{"layer.vp", {2400}, {3600}}, {"layer.vs", {1400}, {2200}}});
  for (const auto& [vp, vs] : {std::pair{3600.0, 1400.0}, {2600.0, 1900.0}})
    EXPECT_LT(exact_error(run_with(simulation, {{"layer.vp", {vp}}, {"layer.vs", {vs}}}), solid(vp, vs)), tolerance);
  EXPECT_THAT(refusal_of(simulation, {{"layer.vp", {2400}}, {"layer.vs", {2200}}}),
              testing::HasSubstr("no positive bulk modulus"));
}

TEST_F(OnePlan, ServesALossySeaBedWhoseDensityChangesToo) {
  const auto marine = [](const Property& vp, const Property& rho, double vs) {
    Model model = fluid(1500);
    model.boundary.fallback = BoundaryCondition::rigid;
    model.reference_frequency = {10, {}};
    test::domain_of(model).layers.push_back({{{Plane{{0, -350}, {0.05, 1}}, {}}}, isotropic_material(vp, rho, vs)});
    test::domain_of(model).layers[0].material.attenuate(60, 60);
    test::domain_of(model).layers[1].material.attenuate(30, 15);
    return model;
  };
  const Property vp = field("vp", [](double, double z) { return 1700 - 2 * z; });
  const Property rho = field("rho", [](double x, double) { return 1400 + 2 * x; });
  const Property uniform = field("vp", [](double, double) { return 2000; });
  Simulation simulation = plan(marine(uniform, uniform, 1000), {{"layer.0.vp", {1450}, {1550}},
                                                                {"layer.1.vp", {1600}, {2600}},
                                                                {"layer.1.rho", {1400}, {2600}},
                                                                {"layer[1].vs", {900}, {1200}}});
  const Result result =
      run_with(simulation, {{"layer.1.vp", values_of(vp)}, {"layer.1.rho", values_of(rho)}, {"layer[1].vs", {950}}});
  EXPECT_LT(relative_error(result, ordinary_run(marine(vp, rho, 950))), tolerance);
}

TEST_F(OnePlan, DividesAUsersMeshAndLinesItWithAPmlForAllItsModels) {
  test::Scratch folder;
  const auto file = folder.write("box.geo", R"(
    Point(1) = {-300, -700, 0, 200}; Point(2) = {900, -700, 0, 200};
    Point(3) = {900, 0, 0, 200}; Point(4) = {-300, 0, 0, 200};
    Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
    Curve Loop(1) = {1, 2, 3, 4}; Plane Surface(1) = {1};
  )");
  const Model meshed{2, MeshFile{file, 1, {{{}, isotropic_material(2000)}}, {}}, {}};
  const std::vector<ParameterBounds> bounds{{"material.vp", {1500}, {5000}}};
  EXPECT_THAT(test::refusal([&] { std::ignore = plan(meshed, bounds); }),
              testing::HasSubstr("set absorbing_thickness"));
  Options options;
  options.absorbing_thickness = {300, {}};
  Simulation simulation = plan(meshed, bounds, options);
  for (const double vp : {1500, 5000})
    EXPECT_LT(exact_error(run_with(simulation, {{"material.vp", {vp}}}), fluid(vp)), tolerance);
}

TEST_F(OnePlan, GivesEachSeparateShotItsResult) {
  survey.sources.push_back(survey.sources[0]);
  survey.sources[1].position = {200, 0};
  survey.sources[1].depth = 250;
  survey.separate_shots = true;
  Simulation simulation = plan(fluid(1500), {{"layer.vp", {1500}, {2000}}});
  ASSERT_EQ(simulation.shots(), 2);
  EXPECT_THAT(test::refusal([&] { simulation.forward(2); }), testing::HasSubstr("from 0 to 1"));
  survey = test::shot_across_box();
  survey.sources[0].position = {200, -250};
  EXPECT_LT(exact_error(run_with(simulation, {{"layer.vp", {1800}}}, 1), fluid(1800)), tolerance);
}

TEST_F(OnePlan, RefusesAValueOutsideItsBoundsAndKeepsItsModel) {
  const std::vector<double> least = values_of(gradient());
  const auto all = [&](double vp) { return NamedValues{{"layer.vp", std::vector(least.size(), vp)}}; };
  Simulation simulation = plan(fluid(field("vp", [](double, double) { return 2500; })), {{"layer.vp", least, {2600}}});
  const Result before = simulation.forward(0);
  EXPECT_THAT(refusal_of(simulation, all(2700)), testing::StartsWith("layer 1: vp = 2700 at"));
  EXPECT_THAT(refusal_of(simulation, all(2490)),
              testing::StartsWith("layer 1: vp = 2490 at (0, -400) m is outside its bounds, 2500 to 2600"));
  EXPECT_THAT(refusal_of(simulation, {{"layer.rho", {1100}}}),
              testing::HasSubstr("not among the simulation's parameters"));
  EXPECT_THAT(refusal_of(simulation, {{"layer.vp", {2500}}}), testing::HasSubstr("has 1 values"));
  EXPECT_THAT(refusal_of(simulation, all(NAN)), testing::StartsWith("layer.vp"));
  EXPECT_EQ(simulation.model(), all(2500));
  EXPECT_EQ(relative_error(simulation.forward(0, false), before), 0);
}

TEST_F(OnePlan, RefusesADensityThatMakesItsStepUnstable) {
  const Property uniform = field(
      "rho", [](double, double) { return 1000; }, 20);
  Simulation simulation = plan(fluid(1500, uniform), {{"layer.rho", {50}, {20'000}}});
  const Result before = simulation.forward(0);
  EXPECT_THAT(refusal_of(simulation, {{"layer.rho", values_of(chessboard("rho", 50, 20'000))}}),
              testing::HasSubstr("this model needs a step of at most"));
  EXPECT_LT(relative_error(simulation.forward(0), before), 1e-6);
}

TEST_F(SlowOnePlan, WarnsOfAModelRougherThanItsCellsUnlessPlannedWithIt) {
  const Property rough = chessboard("vp", 1500, 2100);
  const std::vector<ParameterBounds> bounds{{"layer.vp", {1500}, {2100}}};
  std::string said;
  const Observer listener{[&](Severity, const std::string& text) { said += text; }, {}};
  plan(fluid(field(
           "vp", [](double, double) { return 1500; }, 20)),
       bounds)
      .set_model({{"layer.vp", values_of(rough)}}, listener);
  EXPECT_THAT(said, testing::HasSubstr("more detail than the planned cells resolve"));
  EXPECT_LT(relative_error(plan(fluid(rough), bounds).forward(0), ordinary_run(fluid(rough))), tolerance);
}

TEST_F(OnePlan, RefusesBadBoundsAndOtherMethods) {
  const auto refused = [&](const std::vector<ParameterBounds>& bounds, const Options& options = {}) {
    return test::refusal([&] { std::ignore = plan(fluid(1500), bounds, options); });
  };
  EXPECT_THAT(refused({{"layer.1.vp", {1400}, {1600}}}), testing::HasSubstr("is not a parameter"));
  EXPECT_THAT(refused({{"layer.vs", {1400}, {1600}}}), testing::HasSubstr("is a fluid"));
  EXPECT_THAT(refused({{"layer.vp"}}), testing::HasSubstr("needs bounds"));
  EXPECT_THAT(refused({{"layer.vp", {0}, {1600}}}), testing::HasSubstr("bounds of layer 1: vp = 0 should be above 0"));
  EXPECT_THAT(refused({{"layer.vp", {1400}, {NAN}}}), testing::HasSubstr("should be a finite number"));
  EXPECT_THAT(refused({{"layer.vp", {1600}, {1400}}}),
              testing::HasSubstr("vp = 1500 is outside its bounds, 1600 to 1400"));
  EXPECT_THAT(refused({{"layer.vp", {1400}, {1600}}, {"layer.0.vp", {1400}, {1700}}}),
              testing::HasSubstr("bounded twice"));
  Options differences;
  differences.method.value = MethodName::fdm;
  EXPECT_THAT(refused({}, differences), testing::HasSubstr("only finite elements"));
}

}  // namespace
}  // namespace undula
