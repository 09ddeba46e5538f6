#include "bench/trefftz_studies.hpp"

#include <cmath>
#include <numbers>

#include "base/stopwatch.hpp"
#include "bench/cases.hpp"
#include "bench/convergence.hpp"
#include "io/output_file.hpp"
#include "trefftz/slab_solver.hpp"

namespace undula::bench {
namespace {

trefftz::Motion standing_wave(const Eigen::VectorXd& point, double time, Index /*cell*/) {
  const double x = 2 * std::numbers::pi * point[0];
  const double t = 2 * std::numbers::pi * time;
  return {Eigen::VectorXd::Constant(1, std::sin(x) * std::sin(t)),
          Eigen::MatrixXd::Constant(1, 1, -std::cos(x) * std::cos(t))};
}

/// The errors of the whole field and of its velocity after one period, as two rows. A result file holds too little to
/// integrate them.
std::array<std::string, 2> standing_wave_rows(int degree, int cells) {
  std::vector<double> ends(cells + 1);
  for (int i = 0; i <= cells; ++i) ends[i] = 1.0 * i / cells;
  const Stopwatch clock;
  trefftz::SlabSolver solver({trefftz::line_mesh(ends, std::vector<trefftz::CellMedium>(cells),
                                                 {BoundaryCondition::rigid, BoundaryCondition::rigid}),
                              degree,
                              ends[1],
                              {}},
                             {.initial = standing_wave});
  const double setup_seconds = clock.seconds();
  for (int step = 0; step < cells; ++step) {
    if (!solver.step()) throw RunError("the sweeps over a slab of the standing wave do not converge");
  }
  const double seconds = clock.seconds() - setup_seconds;
  const Eigen::Matrix2d squares = solver.squared_error(standing_wave);
  const auto row = [&](const char* variant, double square) {
    return fmt::format("{},{},{},{},{:.5g},{},{},{:.4g},{:.4g},{:.4e}\n", trefftz_dg, degree, degree + 1, variant,
                       ends[1], solver.unknowns(), cells, setup_seconds, seconds,
                       std::sqrt(square / squares.row(1).sum()));
  };
  return {row("energy", squares.row(0).sum()), row("velocity", squares(0, 0))};
}

}  // namespace

void trefftz_convergence(const Context& context) {
  std::array<std::string, 2> rows;
  for (int degree = 0; degree <= 4; ++degree) {
    for (int cells = 10; cells <= 160; cells *= 2) {
      const auto [energy, velocity] = standing_wave_rows(degree, cells);
      rows[0] += energy;
      rows[1] += velocity;
    }
  }
  replace_file(context.folder / "trefftz-orders.csv", convergence_heading + rows[0] + rows[1]);
}

void trefftz_layers(const Context& context) {
  std::string table = "degree,reflection,transmission\n";
  for (int degree = 0; degree <= 4; ++degree) {
    const Result result = run(Case::from_text(two_layers_1d, ".", {fmt::format("solver.degree={}", degree)}));
    const std::vector<double>& peaks = result.receivers.at("peaks").quantities.at("pressure").values;
    table += fmt::format("{},{:.6f},{:.6f}\n", degree, peaks[result.time.size() - 1], peaks.back());
    if (degree == 3) write_result(result, context.folder / "trefftz-layers.h5");
  }
  replace_file(context.folder / "trefftz-layers.csv", table);
}

void methods(const Context& context) {
  ConvergenceTable table(
      context, "methods", dipping_interface,
      {.ratio = 0.75, .enough = 1e-4, .most_work = context.quick ? 4e8 : 3e9, .precision = "single"});
  for (const Series& series : {Series{"elements", 4, 4, 32}, Series{"differences", 8, 4, 8},
                               Series{"anti-aliased differences", 8, 4, 10}, Series{trefftz_dg, 4, 5, 32}}) {
    table.add(series);
  }
  table.write();
}

}  // namespace undula::bench
