// The choices that a case takes out of the solver's hands.
#include "case/sections.hpp"

namespace undula {
namespace {

double read_tolerance(const Node& node) {
  const double tolerance = as_number(node);
  if (tolerance < 1e-8 || tolerance >= 1) refuse_value(node, "should be at least 1e-8 and below 1; 0.01 means 1%");
  return tolerance;
}

/// Which degrees exist depends on the dimension, and is for the element stage to say.
int read_degree(const Node& node) {
  constexpr int beyond_any_element = 100;
  const double degree = as_number(node);
  if (degree < 1 || degree > beyond_any_element) refuse_value(node, "is not the degree of any element; try 3 or 4");
  return as_integer(node, 1, beyond_any_element);
}

int read_time_order(const Node& node) {
  const double order = as_number(node);
  if (order != 2 && order != 4 && order != 6) refuse_value(node, "should be 2, 4 or 6");
  return static_cast<int>(order);
}

Precision read_precision(const Node& node) {
  return as_keyword(node, {"single", "double"}) == "single" ? Precision::single : Precision::double_;
}

template <typename T, typename Reader>
void read_optional(const Section& table, std::string_view key, Reader read, std::optional<Given<T>>& choice) {
  if (const Node* node = table.find(key)) choice = Given<T>{read(*node), node->place};
}

}  // namespace

SolverDescription read_solver(const Section& root) {
  const Node* node = root.find("solver");
  if (node == nullptr) return {};
  const Section table(
      *node, "[solver]",
      {"tolerance", "method", "degree", "element", "space_order", "time_order", "size", "precision", "dt"});
  if (const Node* method = table.find("method")) {
    if (as_keyword(*method, {"fem", "fdm", "trefftz", "nonconforming"}) != "fem") {
      refuse_unavailable(*method, "another method", "use \"fem\"");
    }
  }
  table.forbid({"space_order"}, R"(with the method "fem", whose order is set by "degree")");
  if (table.find("element") != nullptr) table.forbid({"degree"}, "beside \"element\"; keep one of the two");

  SolverDescription solver;
  read_optional(table, "tolerance", read_tolerance, solver.tolerance);
  read_optional(table, "degree", read_degree, solver.degree);
  read_optional(table, "element", as_string, solver.element);
  read_optional(table, "time_order", read_time_order, solver.time_order);
  read_optional(table, "size", as_positive, solver.size);
  read_optional(table, "precision", read_precision, solver.precision);
  read_optional(table, "dt", as_positive, solver.dt);
  return solver;
}

}  // namespace undula
