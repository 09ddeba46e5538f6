// The choices that a case takes out of the solver's hands.
#include <algorithm>
#include <cmath>

#include "case/toml/sections.hpp"
#include "model/materials.hpp"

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

int read_trefftz_degree(const Node& node, int dimension) { return as_integer(node, dimension == 1 ? 0 : 1, 4); }

double read_penalty(const Node& node) {
  const double penalty = as_number(node);
  if (penalty < 0 || penalty > 10)
    refuse_value(node, "should be from 0 to 10; it has no unit, and 0.5 is the upwind flux");
  return penalty;
}

int read_space_order(const Node& node) {
  const double order = as_number(node);
  if (order < 2 || order > 16 || std::fmod(order, 2) != 0) refuse_value(node, "should be an even number from 2 to 16");
  return static_cast<int>(order);
}

Sampling read_sampling(const Node& node) {
  return as_keyword(node, {"point", "antialiased"}) == "point" ? Sampling::point : Sampling::antialiased;
}

int read_time_order(const Node& node) {
  const double order = as_number(node);
  if (order != 2 && order != 4 && order != 6) refuse_value(node, "should be 2, 4 or 6");
  return static_cast<int>(order);
}

Precision read_precision(const Node& node) {
  return as_keyword(node, {"single", "double"}) == "single" ? Precision::single : Precision::double_;
}

MethodName read_method(const Node& node, const Section& root, const CaseDescription& description) {
  const std::string& name = as_keyword(node, {"fem", "fdm", "trefftz", "nonconforming"});
  if (name == "fem") return MethodName::fem;
  if (name == "trefftz") return MethodName::trefftz;
  if (name == "nonconforming") return MethodName::nonconforming;
  if (root.find("mesh") != nullptr) {
    refuse_value(node, R"(lays a grid over a [domain], and cannot use a [mesh]; give a [domain], or use "fem")");
  }
  if (has_phase(description.model, Phase::solid))
    refuse_value(node, R"(has only fluids, and the model has a solid; use "fem")");
  return MethodName::fdm;
}

void forbid_beside_nonconforming(const Section& table) {
  table.forbid({"degree", "space_order"}, R"(with the method "nonconforming", whose elements are of the lowest order)");
  table.forbid({"sampling"}, R"(with the method "nonconforming", whose mesh follows the layers)");
  table.forbid({"skip_quiet"}, R"(with the method "nonconforming", which updates every cell)");
  table.forbid({"absorbing_thickness"}, R"(with the method "nonconforming", whose absorbing boundaries have no PML)");
  if (const Node* order = table.find("time_order"); order != nullptr && read_time_order(*order) != 2) {
    refuse_value(*order, R"(cannot be had with the method "nonconforming", which steps at order 2; leave it out)");
  }
  if (const Node* width = table.find("precision"); width != nullptr && read_precision(*width) == Precision::single) {
    refuse_value(*width,
                 R"(cannot be had with the method "nonconforming", which is in double precision; leave it out)");
  }
}

void forbid_idle_keys(const Section& table, MethodName method) {
  if (method != MethodName::nonconforming) table.forbid({"mode"}, R"(except with method = "nonconforming")");
  if (method == MethodName::trefftz) {
    table.forbid({"element", "space_order", "time_order"},
                 R"(with the method "trefftz", whose order in space and time is set by "degree")");
    table.forbid({"sampling"}, R"(with the method "trefftz", whose mesh follows the layers)");
    table.forbid({"skip_quiet"}, R"(with the method "trefftz", which always leaves quiet cells out)");
    table.forbid({"absorbing_thickness"}, R"(with the method "trefftz", whose absorbing boundaries have no PML)");
    return;
  }
  table.forbid({"flux_alpha", "flux_beta"}, R"(except with method = "trefftz")");
  if (method == MethodName::nonconforming) return forbid_beside_nonconforming(table);
  if (method == MethodName::fem) {
    table.forbid({"space_order"},
                 R"(with the method "fem", whose order is set by "degree"; set method = "fdm" to use it)");
    table.forbid({"sampling"}, R"(with the method "fem", whose mesh follows the layers; set method = "fdm" to use it)");
  } else {
    table.forbid({"degree", "element"}, R"(with the method "fdm", whose order is set by "space_order")");
    table.forbid({"skip_quiet"}, R"(with the method "fdm", which updates every point)");
  }
  if (table.find("element") != nullptr) table.forbid({"degree"}, "beside \"element\"; keep one of the two");
}

/// The boundaries that a mesh's case leaves unnamed are not known here.
bool may_absorb(const CaseDescription& description) {
  const std::vector<NamedBoundary>& conditions = description.model.boundary.conditions;
  if (std::ranges::count(conditions, BoundaryCondition::absorbing, &NamedBoundary::condition) > 0) return true;
  const std::optional<BoundaryCondition>& fallback = description.model.boundary.fallback;
  if (fallback.value_or(BoundaryCondition::absorbing) != BoundaryCondition::absorbing) return false;
  const bool free_top = !fallback && std::ranges::count(conditions, "top", &NamedBoundary::name) == 0;
  return std::holds_alternative<MeshFile>(description.model.geometry) ||
         std::ssize(conditions) + (free_top ? 1 : 0) < 2 * description.model.dimension;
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

Options read_solver(const Section& root, const CaseDescription& description) {
  const Node* node = root.find("solver");
  if (node == nullptr) return {};
  const Section table(
      *node, "[solver]",
      {"tolerance", "method", "degree", "element", "skip_quiet", "space_order", "sampling", "time_order", "size",
       "precision", "dt", "absorbing_thickness", "flux_alpha", "flux_beta", "mode"});
  Options solver;
  if (const Node* method = table.find("method"))
    solver.method = {read_method(*method, root, description), method->place};
  forbid_idle_keys(table, solver.method.value);

  read_optional(table, "tolerance", read_tolerance, solver.tolerance);
  const auto read_own_degree = [&](const Node& degree) {
    return solver.method.value == MethodName::trefftz ? read_trefftz_degree(degree, description.model.dimension)
                                                      : read_degree(degree);
  };
  read_optional(table, "degree", read_own_degree, solver.degree);
  read_optional(table, "element", as_string, solver.element);
  read_optional(table, "skip_quiet", as_boolean, solver.skip_quiet);
  read_optional(table, "space_order", read_space_order, solver.space_order);
  read_optional(table, "sampling", read_sampling, solver.sampling);
  read_optional(table, "time_order", read_time_order, solver.time_order);
  read_optional(table, "size", as_positive, solver.size);
  read_optional(table, "precision", read_precision, solver.precision);
  read_optional(table, "dt", as_positive, solver.dt);
  if (!may_absorb(description)) table.forbid({"absorbing_thickness"}, "where no boundary is absorbing; see [boundary]");
  read_optional(table, "absorbing_thickness", as_positive, solver.absorbing_thickness);
  read_optional(table, "flux_alpha", read_penalty, solver.flux_alpha);
  read_optional(table, "flux_beta", read_penalty, solver.flux_beta);
  return solver;
}

}  // namespace undula
