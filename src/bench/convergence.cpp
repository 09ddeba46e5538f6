#include "bench/convergence.hpp"

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "case/case.hpp"
#include "exact/exact_result.hpp"
#include "io/output_file.hpp"

namespace undula::bench {

Settings Series::settings(double size) const {
  Settings common{fmt::format("solver.size={}", size), "solver.tolerance=0.9", "output.mesh=false"};
  if (method == trefftz_dg) return common + Settings{"solver.method=trefftz", fmt::format("solver.degree={}", order)};
  common.push_back(fmt::format("solver.time_order={}", time_order));
  if (method == "elements") return common + Settings{fmt::format("solver.degree={}", order), "solver.skip_quiet=false"};
  return common + Settings{"solver.method=fdm", fmt::format("solver.space_order={}", order),
                           method == "differences" ? "solver.sampling=point" : "solver.sampling=antialiased"};
}

ConvergenceTable::ConvergenceTable(Context context, std::string name, std::string toml, Ladder ladder)
    : context_(std::move(context)), name_(std::move(name)), toml_(std::move(toml)), ladder_(std::move(ladder)) {}

const Result& ConvergenceTable::exact(const Settings& model) {
  if (exact_.time.empty() || model != exact_model_)
    exact_ = exact_result(description_of(Case::from_text(toml_, ".", model)));
  exact_model_ = model;
  return exact_;
}

void ConvergenceTable::add(const Series& series, const Model& model) {
  note(context_.observer, "{}: {} of {} {}, time order {}{}", name_, series.method,
       series.method.ends_with("differences") ? "order" : "degree", series.order, series.time_order,
       series.variant.empty() ? "" : ", " + series.variant);
  for (int rung = 0;; ++rung) {
    // A whole number of spacings to the kilometre, so that a grid has the very size that is asked for.
    const double size = 1000 / std::round(1000 / (series.coarsest * std::pow(ladder_.ratio, rung)));
    const Settings changes = model ? model(size) : Settings{};
    const Case the_case = Case::from_text(
        toml_, ".", changes + series.settings(size) + Settings{"solver.precision=" + ladder_.precision});
    const Result result = run(the_case);
    const double error = relative_error(result, exact(changes));
    double seconds = result.stepping_seconds;
    for (int repeat = 0; !context_.quick && repeat < 2 && seconds < 2; ++repeat)
      seconds = std::min(seconds, run(the_case).stepping_seconds);
    rows_ +=
        fmt::format("{},{},{},{},{:.5g},{},{},{:.4g},{:.4g},{:.4e}\n", series.method, series.order, series.time_order,
                    series.variant, size, result.unknowns, result.steps, result.setup_seconds, seconds, error);

    const double applications = series.method == trefftz_dg ? 25 : 0.5 * result.time_order;  // or as good as
    const double work = applications * result.unknowns * result.steps;
    const double next_work = work / std::pow(ladder_.ratio, description_of(the_case).model.dimension + 1);
    if (error < ladder_.enough || (rung >= 2 && next_work > ladder_.most_work)) return;
  }
}

void ConvergenceTable::write() const { replace_file(context_.folder / (name_ + ".csv"), convergence_heading + rows_); }

}  // namespace undula::bench
