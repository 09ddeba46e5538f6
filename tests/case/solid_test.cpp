// Solids, their sources and their records, and grids of vs.
#include "model/validity.hpp"
#include "survey/phases.hpp"
#include "tests/case/small_case.hpp"

namespace undula {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

class Solid : public test::SmallCase {
 protected:
  Solid() { base = {"layer.0={vp=3000, vs=1700}", "source.0.type=force", "source.0.force=[0.3, -1]"}; }

  static Material first_material(const CaseDescription& description) {
    return std::get<Domain>(description.model.geometry).layers[0].material;
  }

  /// Two columns of five samples, 200 m apart.
  std::string grid(const std::string& key, const std::vector<float>& values,
                   const std::string& keys = "origin=[0, 0]") {
    folder.write(key + ".bin", {reinterpret_cast<const char*>(values.data()), sizeof(float) * values.size()});
    return "layer.0." + key + "={file='" + key + ".bin', shape=[2, 5], spacing=[1000, 200], " + keys + "}";
  }

  const std::vector<float> sea_bed{0, 0, 0, 0, 900, 0, 0, 0, 10, 800};
};

TEST_F(Solid, ReadsBackWithItsSourcesAndRecords) {
  const CaseDescription description =
      read_back({"source.1={position=[5, -5], frequency=10, type='moment', moment=[[1, 2e9], [2e9, -3]]}",
                 "receivers.1={name='b', positions=[[3, -3]], record=['velocity', 'pressure', 'velocity']}"});
  EXPECT_EQ(first_material(description).vs().least(), 1700);
  EXPECT_EQ(description.survey.sources[0].type, SourceType::force);
  EXPECT_THAT(description.survey.sources[0].pattern, ElementsAre(0.3, -1));
  EXPECT_EQ(description.survey.sources[1].type, SourceType::moment);
  EXPECT_THAT(description.survey.sources[1].pattern, ElementsAre(1, 2e9, 2e9, -3));
  EXPECT_THAT(description.survey.receivers[0].record, ElementsAre(Quantity::displacement));
  EXPECT_THAT(description.survey.receivers[1].record, ElementsAre(Quantity::pressure, Quantity::velocity));
}

TEST_F(Solid, ReadsBackWithAttenuationAndAnisotropy) {
  const Material lossy = first_material(read_back({"layer.qp=60", "layer.qs=30", "attenuation.reference_frequency=2"}));
  EXPECT_EQ(lossy.qp().least(), 60);
  EXPECT_EQ(lossy.qs().least(), 30);
  EXPECT_NEAR(first_material(read_back({"layer.epsilon=0.22", "layer.tilt=-90"})).vp().most(), 3600, 1e-6);
  EXPECT_NEAR(
      first_material(read_back({"layer.0={stiffness=[[9e9, 1e9, 0], [1e9, 4e9, 0], [0, 0, 1e9]]}"})).vp().most(), 3000,
      1e-6);
}

TEST_F(Solid, RefusesWhatWouldGainEnergyWithThePlaceAndTheValue) {
  base.emplace_back("attenuation.reference_frequency=2");
  const auto refusal = [&](const std::vector<std::string>& overrides) {
    return test::refusal([&] { read_back(overrides); });
  };
  EXPECT_THAT(refusal({"layer.qp=0", "layer.qs=30"}), HasSubstr("qp"));
  EXPECT_THAT(refusal({"layer.qp=0.02", "layer.qs=30"}), HasSubstr("not 1 / Q"));
  EXPECT_THAT(refusal({"layer.qp=50"}), HasSubstr("qs"));
  EXPECT_THAT(refusal({"layer.qp=100", "layer.qs=30"}), HasSubstr("qp = 100 with qs = 30 would make compression gain"));
  EXPECT_THAT(refusal({"layer.qp=60", grid("qs", {30, 30, 30, 30, 30, 30, 20, 30, 30, 30})}),
              HasSubstr("qs = 20 at (1000, -200) m"));
  EXPECT_THAT(refusal({"layer.qp=60", grid("qs", {30, 30, 30, 30, 30, 30, -1, 30, 30, 30})}),
              HasSubstr("1 negative value"));
  EXPECT_THAT(refusal({"layer.qp=60", "layer.qs=30", "layer.epsilon=0.1"}), HasSubstr("make them equal"));
  EXPECT_THAT(refusal({"layer.qp=60", "layer.qs=30", "solver.method=trefftz"}),
              HasSubstr("attenuation, which the method"));
  EXPECT_THAT(refusal({"layer.qp=60", "layer.qs=30", "solver.time_order=6"}), HasSubstr("with attenuation"));
  EXPECT_THAT(refusal({"layer.delta=-0.45"}), HasSubstr("delta must be above"));
  EXPECT_THAT(refusal({"layer.gamma=0.1"}), HasSubstr("in 2D"));
  EXPECT_THAT(refusal({"layer.0={stiffness=[[1e9, 2e9, 0], [2e9, 1e9, 0], [0, 0, 1e9]]}"}),
              AllOf(HasSubstr("not positive definite"), HasSubstr("e+09 Pa")));
  EXPECT_THAT(refusal({"layer.0={stiffness=[[9e9, 2e9, 0], [1e9, 9e9, 0], [0, 0, 1e9]]}"}), HasSubstr("symmetric"));
  EXPECT_THAT(refusal({"layer.0={stiffness=[[9e9, 2e9], [2e9, 9e9]]}"}), HasSubstr("3 rows of 3"));
  base.pop_back();
  EXPECT_THAT(refusal({"layer.qp=60", "layer.qs=30"}), HasSubstr("reference_frequency"));
}

TEST_F(Solid, ReadsBackIn3DAndInAMesh) {
  make_3d();
  use_mesh();
  base.erase(base.begin());
  const CaseDescription description =
      read_back({"material.0.vs=800", "source.0.type=moment", "source.0.moment=[[1, 2, 3], [2, 4, 5], [3, 5, 6]]"});
  EXPECT_EQ(std::get<MeshFile>(description.model.geometry).materials[0].material.phase(), Phase::solid);
  EXPECT_THAT(description.survey.sources[0].pattern, ElementsAre(1, 2, 3, 2, 4, 5, 3, 5, 6));
}

TEST_F(Solid, RefusesEachMistakeWithItsReason) {
  const std::string source = "source.0={position=[1, -1], frequency=10";
  for (const auto& [change, message] : std::vector<std::pair<std::string, std::string>>{
           {"layer.0.vs=2600", "no positive bulk modulus, so no solid can have it; vs must be below 2598.08"},
           {"layer.0.vs=0", "source 1 is in a fluid"},
           {"source.0.type=froce", "\"force\""},
           {"source.0.force=[0, 0]", "would be silent"},
           {"source.0.force=[0, 0, 1]", "2D"},
           {"source.0.moment=[[1, 0], [0, 1]]", R"(on a source of type "force")"},
           {source + "}", "source 1 is in a solid"},
           {source + ", type='force'}", "lacks \"force\""},
           {source + ", type='moment', moment=[1, 1]}", "should be [[xx, xz], [xz, zz]]"},
           {source + ", type='moment', moment=[[1, 2], [3, 1]]}", "should be symmetric"},
           {"receivers.0.record=['velocty']", "\"velocity\""},
           {"receivers.0.record=[]", "record"},
           {"solver.method=fdm", "fdm"}}) {
    EXPECT_THAT(refused({change}), HasSubstr(message)) << change;
  }
  base.clear();
  EXPECT_THAT(refused({"receivers.0.record=['velocity']"}), HasSubstr("is in a fluid, whose only unknown"));
}

TEST_F(Solid, BesideAFluidLeavesTheDefaultRecordToTheMethod) {
  CaseDescription mixed = read_back({"layer.1={top=-500, vp=1500}", "receivers.0.positions=[[2, -2], [3, -3]]"});
  EXPECT_THAT(mixed.survey.receivers[0].record, testing::IsEmpty());
  const Touches last_in_fluid = [](std::size_t point, Phase phase) { return (point == 2) == (phase == Phase::fluid); };
  EXPECT_THAT(test::refusal([&] {
                mixed.survey = with_default_quantities(mixed.survey, fluids_move(mixed.options), last_in_fluid);
              }),
              HasSubstr("there is no default quantity"));
  mixed.survey =
      with_default_quantities(mixed.survey, fluids_move(mixed.options), [](std::size_t, Phase) { return true; });
  EXPECT_THAT(mixed.survey.receivers[0].record, ElementsAre(Quantity::pressure, Quantity::displacement));
}

TEST_F(Solid, FillsTheWaterOfAllGridsOnTheLatticeOfVs) {
  const std::vector<float> values{1500, 1500, 1500, 1500, 2000, 1500, 1500, 1500, 1600, 1900};
  const Material material =
      first_material(read_back({grid("vs", sea_bed), grid("vp", values), grid("rho", values, "origin=[0, -50]")}));
  EXPECT_THAT(material.vs().grid()->water, ElementsAre(4, 3));
  EXPECT_THAT(material.vs().grid()->values, ElementsAre(900, 900, 900, 900, 900, 10, 10, 10, 10, 800));
  EXPECT_THAT(material.vp().grid()->values, ElementsAre(2000, 2000, 2000, 2000, 2000, 1600, 1600, 1600, 1600, 1900));
  EXPECT_EQ(material.rho().grid()->values, values);
}

TEST_F(Solid, LeavesTheWaterInAGridThatAFluidShares) {
  const std::string vp = grid("vp", {1500, 1500, 1500, 1500, 2000, 1500, 1500, 1500, 1600, 1900});
  const CaseDescription description =
      with({grid("vs", sea_bed), vp, "layer.1={top=-900, vp=" + vp.substr(vp.find('{')) + "}"});
  EXPECT_EQ(std::get<Domain>(description.model.geometry).layers[1].material.vp().least(), 1500);
}

TEST_F(Solid, IsRefusedMoreThanASampleInsideItsWater) {
  const Material material = first_material(with({grid("vs", sea_bed)}));
  EXPECT_NO_THROW(check_not_in_water(material, {500, -201}));
  EXPECT_NO_THROW(check_not_in_water(material, {-50, -401}));
  EXPECT_THAT(test::refusal([&] { check_not_in_water(material, {-50, -399}); }), HasSubstr("(-50, -399) m"));
  EXPECT_THAT(test::refusal([&] {
                check_not_in_water(material, {500, -199});
              }),
              AllOf(HasSubstr("either fluid or solid"), HasSubstr("sea bed as the \"top\"")));
}

TEST_F(Solid, RefusesZerosThatAreNotWater) {
  EXPECT_THAT(refused({grid("vs", {0, 300, 0, 500, 900, 0, 0, 400, 500, 800})}),
              AllOf(HasSubstr("1 zero among"), HasSubstr("[0, 2] at (0, -400) m"), HasSubstr("only be water")));
  EXPECT_THAT(refused({grid("vs", {0, 300, 400, 500, 900, 0, 0, 0, 0, 0})}), HasSubstr("5 zeros among"));
  EXPECT_THAT(refused({grid("vs", std::vector<float>(10))}), HasSubstr("for a fluid, leave out vs"));
}

TEST_F(Solid, TellsTheUnitOfVsDespiteItsZeros) {
  const std::vector<float> in_km{0, 0, 0.25, 1, 1.5, 0, 0.5, 0.5, 1, 1.5};
  EXPECT_THAT(refused({grid("vs", in_km)}), HasSubstr(R"(unit = "km/s" for 250 to 1500 m/s)"));
  EXPECT_EQ(first_material(with({grid("vs", in_km, "origin=[0, 0], unit='km/s'")})).vs().least(), 250);
}

TEST_F(Solid, ChecksItsSpeedsOnlyInsideTheDomain) {
  const std::vector<float> fast_below{900, 900, 900, 900, 2900, 900, 900, 900, 900, 900};
  EXPECT_THAT(refused({grid("vs", fast_below)}), HasSubstr("at (0, -800) m leaves no positive bulk modulus"));
  EXPECT_NO_THROW(with({grid("vs", fast_below, "origin=[0, -400]")}));
}

}  // namespace
}  // namespace undula
