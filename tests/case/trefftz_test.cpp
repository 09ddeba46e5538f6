// The keys of Trefftz-DG, and cases in 1D.
#include "tests/case/small_case.hpp"

namespace undula {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Trefftz : public test::SmallCase {
 protected:
  Trefftz() { base = {"solver.method=trefftz"}; }

  void make_1d() {
    base.insert(base.end(),
                {"domain={min=[-1000], max=[0]}", "source.0.position=[-1]", "receivers.0.positions=[[-2]]"});
  }

  void expect_refusals(const std::vector<std::pair<std::string, std::string>>& mistakes) {
    for (const auto& [change, message] : mistakes) EXPECT_THAT(refused({change}), HasSubstr(message)) << change;
  }
};

TEST_F(Trefftz, ReadsBackItsFluxAndAnInitialStateIn1D) {
  make_1d();
  const CaseDescription description =
      read_back({"solver.flux_alpha=0", "solver.flux_beta=2.5", "solver.degree=0", "layer.1={top=-400, vp=2000}",
                 "initial=[{shape='cosine', position=[-30], width=8, velocity=-2}]"});
  EXPECT_EQ(description.model.dimension, 1);
  EXPECT_EQ(description.options.flux_alpha->value, 0);
  EXPECT_EQ(description.options.flux_beta->value, 2.5);
  EXPECT_THAT(description.survey.sources[0].position, ElementsAre(-1));
  EXPECT_THAT(description.survey.initial,
              ElementsAre(testing::FieldsAre(InitialPulse::Shape::cosine, -30, 8, 0, -2, testing::_)));
}

TEST_F(Trefftz, DisplacesTheFilesKeysOfOtherMethods) {
  text += "\nsolver = { element = 'tri3n12', time_order = 4, skip_quiet = false, absorbing_thickness = 50 }";
  EXPECT_FALSE(with({}).options.time_order);
  text.replace(text.find("solver"), std::string::npos, "solver = { method = 'trefftz', flux_alpha = 1 }");
  EXPECT_FALSE(with({"solver.method=fem"}).options.flux_alpha);
}

TEST_F(Trefftz, RefusesEachMistakeWithItsReason) {
  expect_refusals({{"solver.degree=0", "1 to 4"},
                   {"solver.degree=5", "1 to 4"},
                   {"solver.flux_alpha=-1", "from 0 to 10"},
                   {"solver.flux_beta=750000", "it has no unit"},
                   {"solver.time_order=4", R"(is set by "degree")"},
                   {"solver.element=tri3n12", R"(is set by "degree")"},
                   {"solver.skip_quiet=false", "always leaves quiet cells out"},
                   {"solver.absorbing_thickness=50", "have no PML"},
                   {"solver={flux_alpha=1}", R"(except with method = "trefftz")"},
                   {"initial=[{position=[1, -1], width=1, pressure=1}]", "use a [[source]]"}});
}

TEST_F(Trefftz, RefusesWhat1DCannotHave) {
  make_1d();
  expect_refusals({{"solver.method=fem", "only Trefftz-DG has 1D"},
                   {"source.0.position=[1, -1]", "should be [z], since the case is 1D"},
                   {"source.0.type=force", "1D has only fluids"},
                   {"source.0.depth=5", "points are given in the case as [z]"},
                   {"layer.0.vs=500", "1D has only fluids"},
                   {"layer.0.vp={file='vp.bin'}", "layers are uniform"},
                   {"boundary.xmin=free", "the ends are bottom and top"},
                   {"output.segy=true", "SEG-Y needs a case in 2D or 3D"},
                   {"initial=[{position=[-5], width=1}]", "is at rest"},
                   {"initial=[{position=[-5], width=0, pressure=1}]", "width"},
                   {"initial=[{position=[-5], width=1, pressure=1, shape='gauss'}]", "gaussian"}});
  EXPECT_THAT(refused({"initial=[{position=[-5], width=1, pressure=1}]", "survey.separate_shots=true"}),
              HasSubstr("belongs to no shot"));
}

}  // namespace
}  // namespace undula
