// The rate of a case as a share of this machine's roofline, with its set-up time and peak memory.
//
//   throughput perf/cases/triangles.toml [solver.size=4.4 ...]      OMP_NUM_THREADS sets the threads
#include <sys/resource.h>

#include <iostream>

#include "base/stopwatch.hpp"
#include "bench/throughput.hpp"
#include "case/case.hpp"
#include "driver/methods.hpp"
#include "survey/quantities.hpp"

namespace undula {
namespace {

double peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * usage.ru_maxrss;
}

void measure(const CaseDescription& description) {
  const Stopwatch setup;
  const auto method = set_up_method(description, {});
  const Plan& plan = method->plan();
  const Options& solver = plan.resolved.options;
  fmt::print("{} unknowns, {}\nset-up {:.2f} s, peak memory {:.1f} bytes an unknown\n", plan.unknowns, plan.backend,
             setup.seconds(), peak_bytes() / plan.unknowns);

  constexpr int steps = 4;
  std::vector<double> records(steps * channels_of(plan.resolved.survey, plan.resolved.model.dimension).size());
  const auto work = [&] {
    method->advance(steps, records);
    return 1.0 * plan.unknowns * steps * plan.scheme.stages();
  };
  const double operations = solver.element
                                ? bench::element_operations(solver.element->value)
                                : bench::stencil_operations(description.model.dimension, solver.space_order->value);
  const auto make_probes =
      solver.precision->value == Precision::single ? make_roofline_probes<float> : make_roofline_probes<double>;
  const bench::Rates rates = bench::measure_rates(work, operations, make_probes(), 10);
  fmt::print("rate {:.0f} M/s, streaming {:.0f} M/s, arithmetic {:.0f} M/s: {:.1f}% of the roofline\n",
             rates.kernel / 1e6, rates.streaming / 1e6, rates.arithmetic / 1e6, 100 * rates.share_of_roofline());
}

}  // namespace
}  // namespace undula

int main(int argc, char** argv) try {
  if (argc < 2) throw std::invalid_argument("usage: throughput CASE.toml [KEY=VALUE...]");
  undula::measure(description_of(undula::Case::from_file(argv[1], {argv + 2, argv + argc})));
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
