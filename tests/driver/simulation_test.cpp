#include "driver/simulation.hpp"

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

  [[nodiscard]] double exact_error(const Simulation& simulation, const Model& model) const {
    return relative_error(simulation.run(model).at(0), exact_result(validated({{}, model, survey, {}})));
  }

  static std::string refusal_of(const Simulation& simulation, const Model& model) {
    return test::refusal([&] { std::ignore = simulation.run(model); });
  }

  static constexpr double tolerance = Options::default_tolerance;
  Survey survey = test::shot_across_box();
};

TEST_F(OnePlan, RunsTwoVelocityFieldsFromArraysOnTheSameMeshAndStep) {
  const Simulation simulation(fluid(gradient()), survey, {}, {{0, "vp", 1500, 2500}});
  const Result first = simulation.run(fluid(gradient())).at(0);
  const Result second = simulation.run(fluid(slow_lens())).at(0);

  EXPECT_LT(relative_error(first, ordinary_run(fluid(gradient()))), tolerance);
  EXPECT_LT(relative_error(second, ordinary_run(fluid(slow_lens()))), tolerance);
  EXPECT_GT(relative_error(second, first), 0.3);

  ASSERT_FALSE(first.mesh.geometry.cells.empty());
  EXPECT_EQ(first.mesh.geometry.points, second.mesh.geometry.points);
  EXPECT_EQ(first.mesh.geometry.cells, second.mesh.geometry.cells);
  EXPECT_NE(first.mesh.vp, second.mesh.vp);
  EXPECT_EQ(first.dt, second.dt);
  EXPECT_EQ(first.time_order, second.time_order);
  EXPECT_EQ(first.unknowns, second.unknowns);
  EXPECT_EQ(relative_error(simulation.run(fluid(gradient())).at(0), first), 0);
}

TEST_F(OnePlan, MeetsTheToleranceAtBothEndsOfItsBounds) {
  const Simulation simulation(fluid(2500), survey, {}, {{0, "vp", 1200, 4500}});
  EXPECT_LT(exact_error(simulation, fluid(1200)), tolerance);
  EXPECT_LT(exact_error(simulation, fluid(4500)), tolerance);
}

TEST_F(OnePlan, StepsTheCellsThatOnlyTheFastestModelReaches) {
  const auto long_box = [](double vp) {
    Model model = fluid(vp);
    test::domain_of(model).max[0] = 3000;
    model.boundary.fallback = BoundaryCondition::rigid;
    return model;
  };
  const Simulation simulation(long_box(1500), survey, {}, {{0, "vp", 1500, 4000}});
  EXPECT_LT(exact_error(simulation, long_box(4000)), tolerance);
}

TEST_F(OnePlan, ServesSolidsOfAnyPoissonRatioWithinItsBounds) {
  const auto solid = [](double vp, double vs) { return test::box_of(isotropic_material(vp, 2200, vs)); };
  survey.sources[0].type = SourceType::force;
  survey.sources[0].pattern = {0.5, -1};
  const Simulation simulation(solid(3000, 1700), survey, {}, {{0, "vp", 2400, 3600}, {0, "vs", 1400, 2200}});
  EXPECT_LT(exact_error(simulation, solid(3600, 1400)), tolerance);
  EXPECT_LT(exact_error(simulation, solid(2600, 1900)), tolerance);
  EXPECT_THAT(refusal_of(simulation, solid(2400, 2200)), testing::HasSubstr("no positive bulk modulus"));
}

TEST_F(OnePlan, ServesASeaBedWhoseDensityChangesToo) {
  const auto marine = [](const Property& vp, const Property& rho, double vs) {
    Model model = fluid(1500);
    model.boundary.fallback = BoundaryCondition::rigid;
    test::domain_of(model).layers.push_back({{{Plane{{0, -250}, {0.05, 1}}, {}}}, isotropic_material(vp, rho, vs)});
    return model;
  };
  survey.receivers[0].record = {Quantity::pressure};
  const Simulation simulation(marine(2200, 2000, 1000), survey, {},
                              {{1, "vp", 1600, 2600}, {1, "rho", 1400, 2600}, {1, "vs", 900, 1200}});
  const Model other = marine(field("vp", [](double, double z) { return 1700 - 2 * z; }),
                             field("rho", [](double x, double) { return 1400 + 2 * x; }), 950);
  EXPECT_LT(relative_error(simulation.run(other).at(0), ordinary_run(other)), tolerance);
}

TEST_F(OnePlan, DividesAUsersMeshAndLinesItWithAPmlForAllItsModels) {
  test::Scratch folder;
  const auto file = folder.write("box.geo", R"(
    Point(1) = {-300, -700, 0, 200}; Point(2) = {900, -700, 0, 200};
    Point(3) = {900, 0, 0, 200}; Point(4) = {-300, 0, 0, 200};
    Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
    Curve Loop(1) = {1, 2, 3, 4}; Plane Surface(1) = {1};
  )");
  const auto meshed = [&](double vp) { return Model{2, MeshFile{file, 1, {{{}, isotropic_material(vp)}}, {}}, {}}; };
  Options options;
  options.absorbing_thickness = {300, {}};
  const Simulation simulation(meshed(2000), survey, options, {{0, "vp", 1500, 5000}});
  for (const double vp : {1500, 5000}) {
    const Result exact = exact_result(validated({{}, fluid(vp), survey, {}}));
    EXPECT_LT(relative_error(simulation.run(meshed(vp)).at(0), exact), tolerance);
  }
}

TEST_F(OnePlan, GivesEachSeparateShotItsResult) {
  survey.sources.push_back(survey.sources[0]);
  survey.sources[1].position = {200, 0};
  survey.sources[1].depth = 250;
  survey.separate_shots = true;
  const std::vector<Result> shots = Simulation(fluid(1500), survey, {}, {{0, "vp", 1500, 2000}}).run(fluid(1800));
  ASSERT_EQ(shots.size(), 2);
  survey = test::shot_across_box();
  survey.sources[0].position = {200, -250};
  EXPECT_LT(relative_error(shots[1], exact_result(validated({{}, fluid(1800), survey, {}}))), tolerance);
}

TEST_F(OnePlan, RefusesAValueOutsideItsBoundsByLayerKeyAndValue) {
  const Simulation simulation(fluid(2500), survey, {}, {{0, "vp", gradient(), 2600}});
  EXPECT_THAT(refusal_of(simulation, fluid(2700)), testing::StartsWith("layer 1: vp = 2700 at"));
  EXPECT_THAT(refusal_of(simulation, fluid(2490)),
              testing::StartsWith("layer 1: vp = 2490 at (0, -400) m is outside its bounds, 2500 to 2600"));
  EXPECT_THAT(refusal_of(simulation, fluid(2500, 1100)),
              testing::StartsWith("layer 1: rho = 1100 is outside its bounds, 1000 to 1000"));
  EXPECT_THAT(refusal_of(simulation, fluid(NAN)), testing::HasSubstr("layer 1: vp = nan should be a finite number"));
}

TEST_F(OnePlan, RefusesAnotherGeometry) {
  const Simulation simulation(fluid(1500), survey, {}, {});
  Model deeper = fluid(1500);
  test::domain_of(deeper).min[1] = -500;
  Model sloping = fluid(1500);
  test::domain_of(sloping).layers[0].top = {Plane{{0, 0}, {0.01, 1}}, {}};
  Model rigid = fluid(1500);
  rigid.boundary.conditions.push_back({"bottom", BoundaryCondition::rigid, {}});
  EXPECT_THAT(refusal_of(simulation, deeper), testing::HasSubstr("the box is not as planned"));
  EXPECT_THAT(refusal_of(simulation, sloping), testing::HasSubstr("layer 1: the top is not as planned"));
  EXPECT_THAT(refusal_of(simulation, rigid), testing::HasSubstr("condition is not as planned"));
  EXPECT_THAT(refusal_of(simulation, test::box_of(isotropic_material(1500, 1000, 500))),
              testing::HasSubstr("the medium, elastic, is not as planned"));
}

TEST_F(OnePlan, RefusesADensityThatMakesItsStepUnstable) {
  Options options;
  options.time_order = {4, {}};
  const Simulation simulation(fluid(1500), survey, options, {{0, "rho", 50, 20'000}});
  EXPECT_THAT(refusal_of(simulation, fluid(1500, chessboard("rho", 50, 20'000))),
              testing::HasSubstr("this model needs a step of at most"));
}

TEST_F(OnePlan, RefusesAModelRougherThanItsCellsUnlessPlannedWithIt) {
  const Model rough = fluid(chessboard("vp", 1500, 2100));
  const std::vector<ValueBounds> bounds{{0, "vp", 1500, 2100}};
  EXPECT_THAT(refusal_of(Simulation(fluid(1500), survey, {}, bounds), rough),
              testing::HasSubstr("more detail than the planned cells resolve"));
  EXPECT_LT(relative_error(Simulation(rough, survey, {}, bounds).run(rough).at(0), ordinary_run(rough)), tolerance);
}

TEST_F(OnePlan, RefusesBadBoundsAndOtherMethods) {
  const auto refused = [&](const std::vector<ValueBounds>& bounds, const Options& options = {}) {
    return test::refusal([&] { const Simulation simulation(fluid(1500), survey, options, bounds); });
  };
  EXPECT_THAT(refused({{1, "vp", 1400, 1600}}), testing::HasSubstr("they count from 0"));
  EXPECT_THAT(refused({{0, "vs", 1400, 1600}}), testing::HasSubstr(R"(has no key "vs")"));
  EXPECT_THAT(refused({{0, "vp", 0, 1600}}), testing::HasSubstr("bounds of layer 1: vp = 0 should be above 0"));
  EXPECT_THAT(refused({{0, "vp", 1400, NAN}}), testing::HasSubstr("should be a finite number"));
  EXPECT_THAT(refused({{0, "vp", 1600, 1400}}), testing::HasSubstr("vp = 1500 is outside its bounds, 1600 to 1400"));
  EXPECT_THAT(refused({{0, "vp", 1400, 1600}, {0, "vp", 1400, 1700}}), testing::HasSubstr("bounded twice"));
  Options differences;
  differences.method.value = MethodName::fdm;
  EXPECT_THAT(refused({}, differences), testing::HasSubstr("only finite elements"));
}

}  // namespace
}  // namespace undula
