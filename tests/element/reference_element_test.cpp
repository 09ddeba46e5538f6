#include "element/reference_element.hpp"

#include <cmath>
#include <map>
#include <random>

#include "tests/support/compare.hpp"
#include "tests/support/every_element.hpp"

namespace undula {
namespace {

using Element = test::ElementTest;

/// The largest relative error of the nodes' quadrature among the monomials of one degree.
double quadrature_error(const ReferenceElement& element, int degree) {
  test::Largest worst;
  const int top = element.dimension() == 3 ? degree : 0;
  for (int c = 0; c <= top; ++c) {
    for (int b = 0; b + c <= degree; ++b) {
      const int a = degree - b - c;
      double sum = 0;
      for (int node = 0; node < element.size(); ++node) {
        const auto x = element.nodes().row(node);
        sum += element.weights()[node] * std::pow(x[0], a) * std::pow(x[1], b) * std::pow(x[2], c);
      }
      const double exact =
          std::tgamma(a + 1) * std::tgamma(b + 1) * std::tgamma(c + 1) / std::tgamma(degree + element.dimension() + 1);
      worst.add(std::abs(sum / exact - 1));
    }
  }
  return worst.value();
}

Eigen::VectorXd random_point(int dimension, std::mt19937& random) {
  Eigen::VectorXd point(dimension + 1);
  for (double& coordinate : point) coordinate = std::uniform_real_distribution(0.01, 1.0)(random);
  return point / point.sum();
}

TEST_P(Element, IntegratesItsQuadratureDegreeExactlyAndNoMore) {
  const std::map<std::string, int> degrees{{"tri1n3", 1},   {"tri2n7", 3},    {"tri3n12", 5}, {"tri4n18", 7},
                                           {"tri5n30", 10}, {"tri6n39", 11},  {"tet1n4", 1},  {"tet2n15", 3},
                                           {"tet2n23", 4},  {"tet3n24nc", 5}, {"tet3n32", 5}, {"tet4n65", 7}};
  const ReferenceElement element(definition());
  const int exact_degree = degrees.at(GetParam());
  for (int degree = 0; degree <= exact_degree; ++degree) EXPECT_LT(quadrature_error(element, degree), 1e-13) << degree;
  EXPECT_GT(quadrature_error(element, exact_degree + 1), 1e-7);
  EXPECT_GT(test::smallest(element.weights()), 0);
}

TEST_P(Element, InterpolatesPolynomialsOfItsDegreeExactly) {
  const ReferenceElement element(definition());
  std::mt19937 random(7);
  for (int trial = 0; trial < 10; ++trial) {
    const Eigen::VectorXd slopes = 3 * random_point(element.dimension(), random);
    const Eigen::VectorXd point = random_point(element.dimension(), random);
    const Eigen::VectorXd values = element.nodes().lazyProduct(slopes).array().pow(definition().degree);
    EXPECT_NEAR(element.basis_at(point).dot(values), std::pow(slopes.dot(point), definition().degree), 1e-11);
  }
}

TEST_P(Element, DependsOnAFacetOnlyOnItsNodesIfItConforms) {
  const ReferenceElement element(definition());
  std::mt19937 random(8);
  Eigen::VectorXd point = random_point(element.dimension(), random);
  point[0] = 0;
  const Eigen::VectorXd values = element.basis_at(point / point.sum());
  const double off_facet = test::largest_magnitude(values.cwiseProduct(element.nodes().col(0)).eval());
  EXPECT_TRUE(definition().conforming ? off_facet < 1e-12 : off_facet >= 1e-12) << off_facet;
}

TEST_P(Element, HasTheExactEnergyOfAPowerOfACoordinate) {
  // The integral of |grad l0^p|^2 is p^2 |grad l0|^2 (2p - 2)! / (2p - 2 + d)!.
  const ReferenceElement element(definition());
  const int p = definition().degree;
  const int d = element.dimension();
  const Eigen::VectorXd values = element.nodes().col(0).array().pow(p);
  const double energy = values.dot(element.stiffness(Eigen::MatrixXd::Identity(d, d)).lazyProduct(values));
  EXPECT_NEAR(energy, p * p * d / (d + 1.0) * std::tgamma(2 * p - 1) / std::tgamma(2 * p - 1 + d), 1e-12);
}

INSTANTIATE_TEST_SUITE_P(Every, Element, test::every_element(), test::element_name);

}  // namespace
}  // namespace undula
