#include "fem/assembly/cell_average.hpp"

#include <random>

#include "tests/support/compare.hpp"
#include "tests/support/every_element.hpp"

namespace undula {
namespace {

using Average = test::ElementTest;

TEST_P(Average, OfAPolynomialBelowTheDegreeIsItsNodalValues) {
  const ReferenceElement element(definition());
  CellAverage average(element.nodal_rule(), definition().degree, element.stiffness_rule(), 1e-4);
  const auto function = [&](const Eigen::VectorXd& x) {
    return 2 + std::pow(x[0] - 0.7 * x[1], definition().degree - 1);
  };
  for (const double count : {1, 500}) {
    const Eigen::VectorXd values = average.values(count, [&](const Eigen::MatrixXd& points) {
      return Eigen::VectorXd::NullaryExpr(points.cols(), [&](Eigen::Index i) { return function(points.col(i)); })
          .eval();
    });
    for (int node = 0; node < element.size(); ++node)
      EXPECT_NEAR(values[node], function(element.nodes().row(node)), 1e-10);
  }
}

// The part of a simplex beyond l0 = s has the share (1 - s)^dimension.
TEST_P(Average, OfAnyJumpIsPositiveAndKeepsTheMean) {
  const ReferenceElement element(definition());
  CellAverage average(element.nodal_rule(), definition().degree, element.stiffness_rule(), 1e-4);
  std::mt19937 random(11);
  for (int trial = 0; trial < 20; ++trial) {
    const double place = std::uniform_real_distribution(0.1, 0.6)(random);
    const double contrast = std::pow(10, std::uniform_real_distribution(-3.0, 3.0)(random));
    const Eigen::VectorXd values = average.values(4000, [&](const Eigen::MatrixXd& points) -> Eigen::VectorXd {
      return (points.row(0).transpose().array() > place).select(contrast, Eigen::VectorXd::Ones(points.cols()));
    });
    EXPECT_GT(test::smallest(values), 0.69 * std::min(contrast, 1.0));
    const double share = (values.dot(element.weights()) / element.weights().sum() - 1) / (contrast - 1);
    EXPECT_NEAR(share, std::pow(1 - place, definition().dimension), 0.04);
  }
}

INSTANTIATE_TEST_SUITE_P(Every, Average, test::every_element(), test::element_name);

}  // namespace
}  // namespace undula
