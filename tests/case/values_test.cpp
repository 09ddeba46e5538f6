// Cases that a program builds, without TOML.
#include <cmath>
#include <functional>

#include "case/case.hpp"
#include "planning/validation.hpp"
#include "tests/support/array_case.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

class BuiltCase : public testing::Test {
 protected:
  using Mistakes = std::vector<std::pair<std::function<void()>, std::string>>;

  static CaseDescription sound() { return {{}, test::box_of(isotropic_material(1500)), test::shot_across_box(), {}}; }
  static GridArray ramp() {
    return test::sampled([](double x, double z) { return 1500 + 0.1 * x - 2 * z; });
  }

  void expect_refusals(const Mistakes& mistakes) {
    for (const auto& [make, message] : mistakes) {
      SCOPED_TRACE(message);
      built = sound();
      array = ramp();
      const std::function<void()>& mistake = make;
      EXPECT_THAT(test::refusal([&] {
                    mistake();
                    built = validated(built);
                  }),
                  testing::HasSubstr(message));
    }
  }

  Domain& domain() { return test::domain_of(built.model); }
  Material& material() { return domain().layers[0].material; }
  Source& source() { return built.survey.sources[0]; }
  Receivers& group() { return built.survey.receivers[0]; }
  void add_layer(SurfaceShape top) { domain().layers.push_back({{{std::move(top), {}}}, isotropic_material(2000)}); }
  void use_array() { material() = isotropic_material(property_from_array("vp", array, &domain())); }

  CaseDescription built = sound();
  GridArray array = ramp();
};

TEST_F(BuiltCase, IsTheCaseThatItsFileWouldGive) {
  const Case read = Case::from_text(R"(
    domain = { min = [0, -400], max = [600, 0] }
    layer = [{ vp = 1500 }]
    source = [{ position = [130, -170], frequency = 10 }]
    receivers = [{ name = "line", from = [450, -90], to = [490, -330], count = 3 }]
    time = { end = 0.5, sample_interval = 0.004 })");
  built = validated(built);
  EXPECT_EQ(to_toml(built), to_toml(description_of(read)));
  EXPECT_EQ(built.survey.time.samples, 126);
}

TEST_F(BuiltCase, RefusesEachMistakeInItsModel) {
  const PropertyGrid holed{{0, 0}, {600, 400}, {2, 2}, {1500, NAN, 1500, 1600}};
  expect_refusals({
      {[&] { built.model.dimension = 0; }, "domain: dimension = 0 should be 1, 2 or 3"},
      {[&] { built.model.dimension = 3; }, R"([0, -400] in "min" should be [x, y, z])"},
      {[&] { domain().max[1] = NAN; }, "max = nan should be a finite number"},
      {[&] { domain().max[1] = -500; }, "depths are negative"},
      {[&] { domain().layers.clear(); }, "has no layer"},
      {[&] {
         domain().layers.push_back({{}, isotropic_material(2000)});
       },
       R"(layer 2: this layer lacks "top")"},
      {[&] {
         add_layer(Plane{{0, -9}, {0, -1}});
       },
       "layer 2: normal = [0, -1] should point up"},
      {[&] {
         add_layer(HeightTable{{{5, -9}, {2, -9}}});
       },
       "x = 2 follows x = 5"},
      {[&] { add_layer(HeightTable{}); }, "needs at least 2 points"},
      {[&] { material() = Material(); }, "layer 1: vp = 0 should be above 0"},
      {[&] { material() = isotropic_material(1500, -1); }, "layer 1: rho = -1 should be above 0"},
      {[&] { material() = isotropic_material(1500, 1000, 1400); }, "no positive bulk modulus"},
      {[&] { material() = isotropic_material(Property(std::make_shared<const PropertyGrid>(holed))); }, "1 NaN"},
      {[&] { material() = porous_material({}); }, "layer 1: porosity = 0 should be above 0"},
      {[&] { material().electrics.emplace(); }, "no effect in a fluid"},
      {[&] {
         built.model.boundary.conditions = {{"left", {}, {}}};
       },
       R"(boundary: "left" has no effect in 2D)"},
      {[&] {
         built.model.geometry = MeshFile{"a.msh", 1, {}, {}};
       },
       "mesh: the mesh has no material"},
  });
}

TEST_F(BuiltCase, RefusesEachMistakeInItsSurvey) {
  expect_refusals({
      {[&] { built.survey.sources.clear(); }, "has no source"},
      {[&] { built.survey.receivers.clear(); }, "has no receivers"},
      {[&] { source().position = {1}; }, R"(source 1: [1] in "position" should be [x, z])"},
      {[&] { source().frequency = 0; }, "source 1: frequency = 0 should be above 0"},
      {[&] { source().delay = NAN; }, "delay = nan"},
      {[&] { source().amplitude = HUGE_VAL; }, "amplitude = inf"},
      {[&] { source().depth = -1; }, "measured down from the surface"},
      {[&] { source().wavelet = WaveletShape::samples; }, "lacks its samples"},
      {[&] { source().wavelet = WaveletShape::ormsby; }, "corners = 0 should be above 0"},
      {[&] {
         source().pattern = {0, 1};
       },
       "a pattern has no effect"},
      {[&] { source().type = SourceType::moment; }, "moment = [] should be 4 numbers"},
      {[&] { group().positions.clear(); }, R"(receiver group 1: "line" has no positions)"},
      {[&] { group().positions[1][0] = NAN; }, "positions = nan"},
      {[&] { group().name.clear(); }, "should not be empty"},
      {[&] { group().stations = {"A"}; }, "1 names for 3 receivers"},
      {[&] {
         group().record = {Quantity::pressure, Quantity::pressure};
       },
       "each quantity once"},
      {[&] { group().record = {Quantity::velocity}; }, "is in a fluid"},
      {[&] { built.survey.time.end = NAN; }, "time: end = nan"},
      {[&] { built.survey.time.samples = 7; }, "samples = 7 should be 126"},
      {[&] { built.survey.initial.emplace_back(); }, "all is at rest"},
      {[&] { built.survey.mode = Mode::shte; }, R"(only one method has the mode "shte")"},
  });
}

TEST_F(BuiltCase, RefusesEachMistakeInItsOptions) {
  Options& options = built.options;
  expect_refusals({
      {[&] {
         options.tolerance = {NAN, {}};
       },
       "options: tolerance = nan should be at least 1e-8"},
      {[&] {
         options.dt = {NAN, {}};
       },
       "options: dt = nan"},
      {[&] {
         options.time_order = {3, {}};
       },
       "2, 4 or 6"},
      {[&] {
         options.space_order = {8, {}};
       },
       R"("space_order" has no effect with the method "fem")"},
      {[&] {
         options.output.snapshot_times = {0.2, 0.1};
       },
       "sort them"},
      {[&] { options.output.snapshot_times = {NAN}; }, "outside the run"},
      {[&] { options.method.value = MethodName::nonconforming; }, "layer 1: this material is a fluid"},
  });
}

TEST_F(BuiltCase, ChecksAnArrayLikeAGridFile) {
  const auto after = [&](const std::function<void()>& change) {
    return [this, change] {
      change();
      use_array();
    };
  };
  expect_refusals({
      {after([&] { array.values.pop_back(); }),
       "the array of vp: shape = [61, 41] needs 2501 values, and there are 2500"},
      {after([&] { array.shape = {2501}; }), "should be [nx, nz]"},
      {after([&] { array.spacing[1] = -10; }), "spacing = -10 should be above 0"},
      {after([&] { array.origin = {0}; }), R"(in "origin" should be [x, z])"},
      {after([&] { array.values[42] = NAN; }), "index [1, 1] at (10, -10) m"},
      {after([&] { array.values.assign(2501, 1.5); }), R"(set unit = "km/s")"},
      {after([&] { array.unit = "mph"; }), R"(should be one of "m/s")"},
      {after([&] { array.origin[1] = 900; }), "z points up"},
      {after([&] {
         array.shape = {41, 61};
       }),
       "far smoother with shape = [61, 41]"},
  });
}

TEST_F(BuiltCase, ConvertsTheUnitOfAnArray) {
  const Property vp = property_from_array("vp", {{0, 0}, {600, 400}, {2, 2}, {1.5, 2, 2.5, 3}, "km/s"});
  EXPECT_EQ(vp.at(Position{0, -400}), 2000);
  EXPECT_EQ(vp.at(Position{300, 0}), 2000);
}

TEST_F(BuiltCase, FillsTheWaterOfAllArraysOnTheLatticeOfVs) {
  const auto column = [](std::string_view key, std::vector<float> values) {
    return property_from_array(key, {{0, 0}, {600, 200}, {1, 3}, std::move(values)});
  };
  Model model =
      validated(test::box_of(isotropic_material(column("vp", {1500, 2000, 2100}), 2000, column("vs", {0, 800, 900}))));
  EXPECT_THAT(test::domain_of(model).layers[0].material.vp().grid()->values, testing::ElementsAre(2000, 2000, 2100));
}

TEST_F(BuiltCase, ResolvesToACaseThatLacksOnlyTheFileOfAnArray) {
  use_array();
  const std::string resolved = to_toml(validated(built));
  EXPECT_THAT(test::refusal([&] { Case::from_text(resolved); }), testing::HasSubstr(R"(the grid of vp lacks "file")"));

  test::Scratch folder;
  folder.write("vp.bin", {reinterpret_cast<const char*>(array.values.data()), sizeof(float) * array.values.size()});
  Model model = description_of(Case::from_text(resolved, folder.path(), {"layer.0.vp.file=vp.bin"})).model;
  const Position point{123, -234};
  EXPECT_EQ(test::domain_of(model).layers[0].material.vp().at(point), material().vp().at(point));
}

}  // namespace
}  // namespace undula
