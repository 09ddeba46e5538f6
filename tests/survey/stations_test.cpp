#include "survey/stations.hpp"

#include <gmock/gmock.h>

#include <random>

namespace undula {
namespace {

/// In a cube of 8 m at `corner`. Half are on a lattice, so that many coincide or are equally far from a third.
template <int Dim>
std::vector<Point<Dim>> scattered_points(std::size_t count, double corner, std::mt19937& random) {
  std::vector<Point<Dim>> points(count);
  for (Point<Dim>& point : points) {
    const bool on_lattice = random() % 2 == 0;
    for (double& x : point) {
      const double offset = 8.0 * random() / std::mt19937::max();
      x = corner + (on_lattice ? std::floor(offset) : offset);
    }
  }
  return points;
}

template <int Dim>
void expect_brute_force_distances(unsigned seed) {
  std::mt19937 random(seed);
  const double corner = seed % 2 == 0 ? 0 : 5e6;
  const double rounding = std::array{0.0, 1e-3, 1.0}[seed % 3];
  const auto points = scattered_points<Dim>(30, corner, random);
  const auto others = scattered_points<Dim>(seed * seed / 2, corner, random);
  std::vector<double> expected(points.size(), HUGE_VAL);
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (const Point<Dim>& other : others) {
      const double distance = (points[i] - other).norm();
      if (distance > rounding) expected[i] = std::min(expected[i], distance);
    }
  }
  EXPECT_EQ(nearest_distances(points, others, rounding), expected) << Dim << "D, seed " << seed;
}

TEST(NearestDistances, AreThoseOfBruteForceToTheLastBit) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    expect_brute_force_distances<2>(seed);
    expect_brute_force_distances<3>(seed);
  }
}

// Given such points at a negative x, nanoflann 1.6.1 reads beyond its indices, which the sanitizers' build reports.
TEST(NearestDistances, AreInfiniteIfAllOthersAreAtTheSamePlace) {
  for (const double x : {3.0, -3.0}) {
    const std::vector<Point<2>> same(100, Point<2>(x, 4));
    EXPECT_THAT(nearest_distances<2>({{x, 4}, {0, 0}}, same, 1e-6), testing::ElementsAre(HUGE_VAL, 5));
  }
}

TEST(Stations, AreWarnedOfOnlyWhereAReceiverIsAtASource) {
  Survey survey;
  survey.sources.resize(50);
  for (std::size_t i = 0; i < survey.sources.size(); ++i) survey.sources[i].position = {10.0 * i, -5};
  const auto warnings = [&](double x) {
    survey.receivers.resize(1);
    survey.receivers[0].positions = {{15, -5}, {x, -5}};
    std::string said;
    warn_about_stations<2>(survey, 1e-3, [](const Point<2>&) { return std::nullopt; },
                           {[&](Severity, const std::string& text) { said += text; }, {}});
    return said;
  };
  EXPECT_THAT(warnings(370), testing::HasSubstr("receiver 2 of"));
  EXPECT_THAT(warnings(370.0005), testing::HasSubstr("is at a source"));
  EXPECT_EQ(warnings(370.002), "");
}

}  // namespace
}  // namespace undula
