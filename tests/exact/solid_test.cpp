#include <random>

#include "case/case.hpp"
#include "exact/exact_result.hpp"
#include "exact/solid_half_space.hpp"
#include "exact/uniform.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/wavelets.hpp"

namespace undula {
namespace {

using testing::HasSubstr;

const Elasticity rock{3000, 1700, 2400};
const Elasticity mud{1700, 200, 1300};
const Elasticity water{1500, 0, 1020};
const Plane dipping{{10, -20}, {0.6, 2}};
const Complex typical_rate(5, -60);

/// At that distance along the dipping plane, and that height over it.
Position near_plane(double along, double height) {
  const double length = std::hypot(0.6, 2);
  return {10 + (2 * along + 0.6 * height) / length, -20 + (2 * height - 0.6 * along) / length};
}

Source point_source(const Position& position, const std::vector<double>& pattern = {}) {
  Source source{position, 10, 0.16, 1, ""};
  source.pattern = pattern;
  if (!pattern.empty()) source.type = pattern.size() == position.size() ? SourceType::force : SourceType::moment;
  return source;
}

void expect_close(Complex value, Complex expected, double share) {
  EXPECT_LT(std::abs(value - expected), share * std::abs(expected)) << value << " and " << expected;
}

/// Of a response along an axis, by differences of fourth order.
template <typename Field>
Response slope_of(const Field& field, const Position& point, std::size_t axis) {
  constexpr double step = 0.02;
  Response slope;
  for (const auto& [steps, weight] : {std::pair(-2, 1.0), {-1, -8.0}, {1, 8.0}, {2, -1.0}}) {
    Position moved = point;
    moved[axis] += steps * step;
    slope.add(weight / (12 * step), field(moved));
  }
  return slope;
}

/// Checks -p = K div u, and rho s^2 u = (lambda + mu) grad div u + mu laplacian u.
template <typename Field>
void expect_elastic(const Field& field, const Elasticity& phase, const Position& point) {
  const Response here = field(point);
  Complex divergence = 0;
  Response laplacian;
  for (std::size_t axis = 0; axis < point.size(); ++axis) {
    const auto slope = [&](const Position& at) { return slope_of(field, at, axis); };
    divergence += slope(point).displacement[axis];
    laplacian.add(1, slope_of(slope, point, axis));
  }
  expect_close(-phase.bulk_modulus() * divergence, here.pressure, 1e-6);
  for (std::size_t axis = 0; axis < point.size(); ++axis) {
    const Complex grad_div = -slope_of(field, point, axis).pressure / phase.bulk_modulus();
    expect_close((phase.lambda() + phase.mu()) * grad_div + phase.mu() * laplacian.displacement[axis],
                 phase.rho * typical_rate * typical_rate * here.displacement[axis], 1e-5);
  }
}

TEST(FullSpace, SolvesTheElasticEquation) {
  for (const Source& source :
       {point_source({1, 2}, {3, -1}), point_source({1, 2}, {1, 2, 2, -3}), point_source({1, 2, 3}, {3, -1, 2}),
        point_source({1, 2, 3}, {1, 2, 3, 2, -4, 5, 3, 5, 6})}) {
    const auto field = [&](const Position& at) { return response_of_full_space(rock, source, at, typical_rate); };
    expect_elastic(field, rock, source.position.size() == 2 ? Position{40, -50} : Position{40, -50, 20});
  }
}

TEST(FullSpace, TendsToKelvinsStaticSolution) {
  const Response response = response_of_full_space(rock, point_source({0, 0, 0}, {0, 0, 1}), {3, 0, 4}, 1e-2);
  const double poisson = rock.lambda() / (2 * (rock.lambda() + rock.mu()));
  const double scale = 1 / (16 * std::numbers::pi * rock.mu() * (1 - poisson) * 5);
  expect_close(response.displacement[0], scale * 0.6 * 0.8, 1e-4);
  expect_close(response.displacement[2], scale * (3 - 4 * poisson + 0.8 * 0.8), 1e-4);
}

TEST(SolidHalfSpace, SolvesTheElasticEquationAndHasAMomentAsAPairOfForces) {
  const SolidHalfSpace model{dipping, rock, water};
  const auto response = [&](const Source& source, const Position& at) {
    return response_of_half_space(model, source, at, Phase::solid, typical_rate);
  };
  const Position from = near_plane(0, -15);
  const Position to = near_plane(90, -25);
  expect_elastic([&](const Position& at) { return response(point_source(from, {1, 2}), at); }, rock, to);
  Response pairs = slope_of([&](const Position& at) { return response(point_source(at, {1, 2}), to); }, from, 0);
  pairs.add(1, slope_of([&](const Position& at) { return response(point_source(at, {2, -3}), to); }, from, 1));
  const Response moment = response(point_source(from, {1, 2, 2, -3}), to);
  expect_close(moment.pressure, pairs.pressure, 1e-7);
  for (const int axis : {0, 1}) expect_close(moment.displacement[axis], pairs.displacement[axis], 1e-7);
}

// A pressure source injects the volume 1 / (rho s^2), and a force does work on the displacement.
TEST(SolidHalfSpace, IsReciprocalOnAndOffThePlane) {
  std::mt19937 random(7);
  const auto between = [&](double low, double high) { return std::uniform_real_distribution(low, high)(random); };
  for (int trial = 0; trial < 40; ++trial) {
    const Elasticity solid{3000, 3000 / between(1.2, 10), between(1100, 3000)};
    const SolidHalfSpace model{dipping, solid, water};
    const Complex s(between(2, 10), -between(0, 300));
    const Position a = near_plane(0, trial % 2 == 0 ? 0 : -between(0, 80));
    const Position b = near_plane(between(-300, 300), trial % 4 < 2 ? 0 : -between(0, 80));
    const Position c = near_plane(between(-300, 300), trial % 8 < 4 ? 0 : between(0, 80));
    const auto motion = [&](const Source& source, const Position& at) {
      return response_of_half_space(model, source, at, Phase::solid, s).displacement;
    };
    expect_close(motion(point_source(a, {1, 0}), b)[1], motion(point_source(b, {0, 1}), a)[0], 1e-6);
    expect_close(response_of_half_space(model, point_source(a, {1, 0}), c, Phase::fluid, s).pressure,
                 -water.rho * s * s * motion(point_source(c), a)[0], 1e-6);
  }
}

TEST(SolidHalfSpace, MovesAsTheFluidDoesAcrossTheSeaBed) {
  for (const Source& source : {point_source(near_plane(0, 30)), point_source(near_plane(0, -9), {1, 2})}) {
    const auto across = [&](Phase side) {
      const auto u = response_of_half_space({dipping, mud, water}, source, near_plane(70, 0), side, typical_rate);
      return 0.6 * u.displacement[0] + 2.0 * u.displacement[1];
    };
    expect_close(across(Phase::fluid), across(Phase::solid), 1e-7);
  }
}

// With lambda = mu, Rayleigh's speed is vs sqrt(2 - 2 / sqrt 3), and the surface moves 0.6812 as far along as across.
TEST(SolidHalfSpace, CarriesRayleighsWave) {
  const SolidHalfSpace model{{{0, 0}, {0, 1}}, {1000 * std::numbers::sqrt3, 1000, 2000}, {}};
  const Complex s(0.05, -600);
  const auto motion = [&](double x) {
    return response_of_half_space(model, point_source({0, 0}, {0, 1}), {x, 0}, Phase::solid, s).displacement;
  };
  const auto near = motion(2000);
  const double speed = 1000 * std::sqrt(2 - 2 / std::numbers::sqrt3);
  expect_close(motion(2500)[1], near[1] * std::exp(-s * 500.0 / speed), 2e-3);
  EXPECT_NEAR(std::abs(near[0] / near[1]), 0.6812, 2e-3);
}

CaseDescription solid_case(const std::vector<std::string>& changes) {
  return description_of(Case::from_text(R"(
    domain = { min = [-900, -900], max = [900, 900] }
    layer = [{ vp = 3000, vs = 600, rho = 2400 }]
    boundary.default = "absorbing"
    source = [{ position = [0, -10], frequency = 10, type = "moment", moment = [[2, 0], [0, 2]] }]
    receivers = [{ name = "a", positions = [[120, -100]], record = ["pressure", "displacement", "velocity"] }]
    time = { end = 0.4, sample_interval = 0.004 })",
                                        ".", changes));
}

std::vector<double>& values_of(Result& result, const char* quantity) {
  return result.receivers.at("a").quantities.at(quantity).values;
}

// An explosion M has the pressure K M / (rho vp^4) times the second derivative of the acoustic one, and Ricker's
// wavelet is the Gaussian's second derivative over -2 (pi f)^2.
TEST(ExactSolid, GivesAnExplosionTheAcousticPressure) {
  const CaseDescription in_3d =
      solid_case({"domain={min=[-900, -900, -900], max=[900, 900, 900]}", "source.0.position=[0, 0, -10]",
                  "source.0.moment=[[2, 0, 0], [0, 2, 0], [0, 0, 2]]", "receivers.0.positions=[[0, 120, -100]]"});
  for (CaseDescription description : {solid_case({}), in_3d}) {
    description.survey.sources[0].delay = 0.2;
    const Wavelet ricker(description.survey.sources[0]);
    description.survey.sources[0].wavelet = WaveletShape::gaussian;
    Result result = exact_result(description);
    Result acoustic = result;
    std::ranges::fill(values_of(acoustic, "pressure"), 0);
    const double factor = Elasticity{3000, 600, 2400}.bulk_modulus() * 2 / (2400 * std::pow(3000, 4));
    add_direct_wave(description.model.dimension, 3000, 150, ricker, -2 * std::pow(10 * std::numbers::pi, 2) * factor,
                    result.time, values_of(acoustic, "pressure"));
    EXPECT_LT(relative_error(result, acoustic), 1e-7);
  }
}

TEST(ExactSolid, HasTheVelocityAsTheRateOfTheDisplacementForEveryWavelet) {
  CaseDescription description = solid_case({"time.sample_interval=0.0005"});
  for (Source source : test::every_wavelet()) {
    source.position = {0, 0};
    source.type = SourceType::force;
    source.pattern = {1, 2};
    description.survey.sources = {source};
    Result result = exact_result(description);
    Result differenced = result;
    const std::vector<double>& u = values_of(result, "displacement");
    for (std::size_t i = 2; i + 2 < result.time.size(); ++i) {
      values_of(differenced, "velocity")[i] = (8 * (u[i + 1] - u[i - 1]) - u[i + 2] + u[i - 2]) / (12 * 0.0005);
    }
    EXPECT_LT(relative_error(differenced, result), 1e-4) << static_cast<int>(source.wavelet);
  }
}

TEST(ExactSolid, IsThatOfAFullSpaceUntilTheSurfaceReflectionsAndAddsItsSources) {
  const std::string second = "source.1={position=[30, -50], frequency=12, type='force', force=[0.01, 0.02]}";
  Result sum = exact_result(solid_case({}));
  CaseDescription other = solid_case({second});
  other.survey.sources.erase(other.survey.sources.begin());
  const Result of_other = exact_result(other);
  for (const auto& [quantity, traces] : of_other.receivers.at("a").quantities) {
    std::vector<double>& values = values_of(sum, quantity.c_str());
    std::ranges::transform(values, traces.values, values.begin(), std::plus());
  }
  EXPECT_LT(relative_error(exact_result(solid_case({second, "boundary.top=free"})), sum), 1e-6);
  const Result lowered = exact_result(solid_case({second, "boundary.top=free", "layer.0.top=0"}));
  EXPECT_GT(test::finite_or_nan(relative_error(lowered, sum)), 0.1);
}

TEST(ExactSolid, GivesEachGroupTheDefaultOfItsMedium) {
  const Result result = exact_result(solid_case(
      {"layer=[{vp=1500}, {top=0, vp=3000, vs=1700}]", "time.end=0.1", "receivers.0={name='sea', positions=[[50, 9]]}",
       "receivers.1={name='bed', positions=[[50, 1e-4]]}", "receivers.2={name='rock', positions=[[50, -9]]}"}));
  using testing::Key;
  EXPECT_THAT(result.receivers.at("sea").quantities, testing::ElementsAre(Key("pressure")));
  EXPECT_THAT(result.receivers.at("bed").quantities, testing::ElementsAre(Key("displacement"), Key("pressure")));
  EXPECT_THAT(result.receivers.at("rock").quantities, testing::ElementsAre(Key("displacement")));
}

TEST(ExactSolid, IsRefusedWhereThereIsNone) {
  const auto refused = [](const std::vector<std::string>& changes) {
    return test::refusal([&] { exact_result(solid_case(changes)); });
  };
  EXPECT_THAT(refused({"layer.1={top=-500, vp=4000, vs=2000}"}), HasSubstr("no exact solution"));
  EXPECT_THAT(refused({"boundary.top=rigid", "layer.0.top=0"}), HasSubstr("no exact solution"));
  EXPECT_THAT(refused({"boundary.top=free", "layer.0.top=-50"}), HasSubstr("(0, -10) m is above the surface"));
  EXPECT_THAT(refused({"receivers.0.positions=[[0, -10]]"}), HasSubstr("is at a source"));
}

}  // namespace
}  // namespace undula
