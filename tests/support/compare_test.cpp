#include "tests/support/compare.hpp"

#include <gtest/gtest.h>

#include <vector>

namespace undula::test {
namespace {

using Values = std::vector<double>;

TEST(Compare, MeasuresFiniteValues) {
  const Values values{-1, -4, -2};
  EXPECT_EQ(largest(values), -1);
  EXPECT_EQ(smallest(values), -4);
  EXPECT_EQ(largest_magnitude(values), 4);
  EXPECT_EQ(largest_rise(values), 2);
  EXPECT_EQ(largest_difference(std::vector<float>{-1, -5, -1.5}, values), 1);
  EXPECT_EQ(relative_misfit(Values{-1, -5, -1.5}, values), 0.25);
}

TEST(Compare, GivesNanForANanOrAnInfinityInAnyPlace) {
  const Values sound{3, 2, 1};
  for (const double flaw : {std::numeric_limits<double>::quiet_NaN(), HUGE_VAL, -HUGE_VAL}) {
    for (std::size_t place = 0; place < sound.size(); ++place) {
      Values flawed = sound;
      flawed[place] = flaw;
      for (const double figure :
           {finite_or_nan(flaw), largest(flawed), smallest(flawed), largest_magnitude(flawed), largest_rise(flawed),
            largest_difference(flawed, sound), largest_difference(sound, flawed), largest_difference(flawed, flawed),
            relative_misfit(flawed, sound), relative_misfit(sound, flawed)}) {
        EXPECT_TRUE(std::isnan(figure)) << flaw << " at " << place << " gave " << figure;
      }
    }
  }
}

TEST(Compare, GivesNoMisfitAgainstSilence) {
  EXPECT_TRUE(std::isnan(relative_misfit(Values{0}, Values{0})));
  EXPECT_TRUE(std::isnan(relative_misfit(Values{1}, Values{0})));
}

TEST(Compare, ThrowsForNoValuesAndForDifferentSizes) {
  EXPECT_THROW(largest(Values{}), std::invalid_argument);
  EXPECT_THROW(largest_rise(Values{1}), std::invalid_argument);
  EXPECT_THROW(largest_difference(Values{}, Values{}), std::invalid_argument);
  EXPECT_THROW(largest_difference(Values{1}, Values{1, 2}), std::invalid_argument);
  EXPECT_THROW(relative_misfit(Values{1, 2}, Values{1}), std::invalid_argument);
}

}  // namespace
}  // namespace undula::test
