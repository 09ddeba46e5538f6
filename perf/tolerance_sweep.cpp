// The true error of random cases beside the expected one, as CSV. The constants of the error model are fitted to this.
//
//   tolerance_sweep DIMENSION FAMILY FIRST_SEED COUNT [solver.tolerance=1e-4 ...]
//
// FAMILY is 0 for short paths, 1 for long ones, 2 for receivers near the source, 3 for points near a free boundary.
// Add 4 for absorbing sides. Solids are 8 in a full space, 9 under a free surface, and 10 under water.
// Add 3 to those for small cases that end before a boundary can reflect, as Trefftz-DG needs.
// A COUNT of 0 prints the case of that seed instead.
#include <iostream>

#include "case/case.hpp"
#include "driver/methods.hpp"
#include "driver/time_loop.hpp"
#include "tests/support/box_case.hpp"
#include "tests/support/unbounded_case.hpp"

int main(int argc, char** argv) try {
  using namespace undula;
  if (argc < 5) throw std::invalid_argument("usage: tolerance_sweep DIMENSION FAMILY FIRST_SEED COUNT [KEY=VALUE...]");
  const auto text_of = [dimension = std::stoi(argv[1]), family = std::stoi(argv[2])](int seed) {
    if (family >= 11) return test::random_unbounded_case(dimension, static_cast<test::Ground>(family - 11), seed);
    if (family >= 8) return test::random_solid_case(dimension, static_cast<test::Ground>(family - 8), seed);
    return test::random_box_case(dimension, static_cast<test::Family>(family % 4), seed,
                                 family < 4 ? BoundaryCondition::rigid : BoundaryCondition::absorbing);
  };
  const int first = std::stoi(argv[3]);
  if (std::stoi(argv[4]) == 0) {
    std::cout << text_of(first);
    return 0;
  }
  fmt::print("seed,element,time_order,single,unknowns,steps,seconds,expected,error\n");
  for (int seed = first; seed < first + std::stoi(argv[4]); ++seed) {
    const Case the_case = Case::from_text(text_of(seed), ".", {argv + 5, argv + argc});
    const auto method = set_up_method(description_of(the_case), {});
    const Result result = record_traces(*method, {}, {});
    const Options& solver = method->plan().resolved.options;
    fmt::print("{},{},{},{},{},{},{:.3f},{:.3e},{:.3e}\n", seed,
               solver.element       ? solver.element->value
               : solver.space_order ? fmt::format("fdm{}", solver.space_order->value)
                                    : fmt::format("trefftz{}", solver.degree->value),
               result.time_order, solver.precision->value == Precision::single, result.unknowns, result.steps,
               result.stepping_seconds, method->plan().expected_error,
               relative_error(result, exact_result(description_of(the_case))));
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
