// The rate of a case as a share of this machine's roofline, with its set-up time and peak memory.
//
//   throughput perf/cases/triangles.toml [solver.size=4.4 ...]      OMP_NUM_THREADS sets the threads
#include <sys/resource.h>

#include <iostream>
#include <map>

#include "base/stopwatch.hpp"
#include "fem/finite_elements.hpp"
#include "kernels/roofline.hpp"

namespace undula {
namespace {

double peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * usage.ru_maxrss;
}

void measure(const Case& the_case) {
  const Stopwatch setup;
  const auto method = set_up_finite_elements(description_of(the_case), {});
  const Plan& plan = method->plan();
  const std::string element = plan.resolved.solver.element->value;
  fmt::print("{}, {} unknowns, {}\nset-up {:.2f} s, peak memory {:.1f} bytes an unknown\n", element, plan.unknowns,
             plan.backend, setup.seconds(), peak_bytes() / plan.unknowns);

  // Unknowns a cell over the operations a cell with two symmetries used, whatever form the kernel takes.
  const std::map<std::string, double> unknowns_per_operation{{"tri4n18", 11 / 512.0}, {"tet3n32", 12.5 / 1479}};
  const bool single = plan.resolved.solver.precision->value == Precision::single;
  const RooflineProbes probes = single ? make_roofline_probes<float>() : make_roofline_probes<double>();
  constexpr int steps = 4;
  std::vector<double> records(steps);
  double rate = 0;
  double streaming = 0;
  double arithmetic = 0;
  for (int round = 0; round < 8; ++round) {
    const Stopwatch stopwatch;
    method->advance(steps, records);
    rate = std::max(rate, 1.0 * plan.unknowns * steps * plan.scheme.stages() / stopwatch.seconds());
    streaming = std::max(streaming, probes.streaming());
    arithmetic = std::max(arithmetic, probes.multiply_adds() * unknowns_per_operation.at(element));
  }
  fmt::print("rate {:.0f} M/s, streaming {:.0f} M/s, arithmetic {:.0f} M/s: {:.1f}% of the roofline\n", rate / 1e6,
             streaming / 1e6, arithmetic / 1e6, 100 * rate / std::min(streaming, arithmetic));
}

}  // namespace
}  // namespace undula

int main(int argc, char** argv) try {
  if (argc < 2) throw std::invalid_argument("usage: throughput CASE.toml [KEY=VALUE...]");
  undula::measure(undula::Case::from_file(argv[1], {argv + 2, argv + argc}));
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
