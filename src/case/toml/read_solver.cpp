// The choices that a case takes out of the solver's hands.
#include "case/toml/sections.hpp"

namespace undula {
namespace {

Sampling read_sampling(const Node& node) {
  return as_keyword(node, {"point", "antialiased"}) == "point" ? Sampling::point : Sampling::antialiased;
}

Precision read_precision(const Node& node) {
  return as_keyword(node, {"single", "double"}) == "single" ? Precision::single : Precision::double_;
}

MethodName read_method(const Node& node) {
  const std::string& name = as_keyword(node, {"fem", "fdm", "trefftz", "nonconforming", "auto"});
  if (name == "fem" || name == "auto") return MethodName::fem;
  if (name == "fdm") return MethodName::fdm;
  return name == "trefftz" ? MethodName::trefftz : MethodName::nonconforming;
}

template <typename T, typename Reader>
void read_optional(const Section& table, std::string_view key, Reader read, std::optional<Given<T>>& choice) {
  if (const Node* node = table.find(key)) choice = Given<T>{read(*node), node->place};
}

}  // namespace

Mode read_mode(const Section& root, int dimension) {
  const Node* mode = root.find("solver") != nullptr ? root.find("solver")->find("mode") : nullptr;
  if (mode == nullptr) return Mode::psvtm;
  if (dimension != 2) refuse_value(*mode, "has no effect, since only in 2D do the fields split into modes; remove it");
  return as_keyword(*mode, {"psvtm", "shte"}) == "shte" ? Mode::shte : Mode::psvtm;
}

Options read_solver(const Section& root) {
  const Node* node = root.find("solver");
  if (node == nullptr) return {};
  const Section table(*node, "[solver]",
                      {"tolerance", "method", "degree", "element", "skip_quiet", "space_order", "sampling",
                       "time_order", "size", "precision", "dt", "absorbing_thickness", "flux_alpha", "flux_beta",
                       "mode", "error_check", "refinement", "work_budget", "min_offset"});
  Options solver;
  if (const Node* method = table.find("method")) {
    solver.method = {read_method(*method), method->place};
    solver.chooses_method = as_string(*method) == "auto";
  }
  if (solver.method.value != MethodName::nonconforming)
    table.forbid({"mode"}, R"(except with method = "nonconforming")");

  read_optional(table, "tolerance", as_number, solver.tolerance);
  read_optional(table, "degree", as_whole_number, solver.degree);
  read_optional(table, "element", as_string, solver.element);
  read_optional(table, "skip_quiet", as_boolean, solver.skip_quiet);
  read_optional(table, "space_order", as_whole_number, solver.space_order);
  read_optional(table, "sampling", read_sampling, solver.sampling);
  read_optional(table, "time_order", as_whole_number, solver.time_order);
  read_optional(table, "size", as_number, solver.size);
  read_optional(table, "precision", read_precision, solver.precision);
  read_optional(table, "dt", as_number, solver.dt);
  read_optional(table, "absorbing_thickness", as_number, solver.absorbing_thickness);
  read_optional(table, "flux_alpha", as_number, solver.flux_alpha);
  read_optional(table, "flux_beta", as_number, solver.flux_beta);
  read_optional(table, "error_check", as_boolean, solver.error_check);
  read_optional(table, "refinement", as_number, solver.refinement);
  read_optional(table, "work_budget", as_number, solver.work_budget);
  read_optional(table, "min_offset", as_number, solver.min_offset);
  return solver;
}

}  // namespace undula
