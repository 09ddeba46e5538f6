// What the driver needs of a numerical method.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "case/description.hpp"
#include "stepping/time_scheme.hpp"

namespace undula {

/// Lines for people, as label and text.
using Report = std::vector<std::pair<std::string, std::string>>;

/// What a method made of a case.
struct Plan {
  CaseDescription resolved;  ///< with the method's own choices filled in, and points where they were used
  TimeScheme scheme;
  double stable_dt = 0;
  std::int64_t unknowns = 0;
  double expected_error = 0;
  double bytes = 0;  ///< an estimate of the peak memory
  std::string backend{};
  Report report{};  ///< of what only this method has
};

class Method {
 public:
  /// No call of `advance` takes more steps.
  static constexpr int batch_steps = 128;

  explicit Method(Plan plan) : plan_(std::move(plan)) {}
  virtual ~Method() = default;

  [[nodiscard]] const Plan& plan() const { return plan_; }

  /// Takes that many steps. After each it fills a row of `records` with the values at all receivers, group by group.
  virtual void advance(int steps, std::span<double> records) = 0;

  /// False once the field has blown up.
  virtual bool is_bounded() = 0;

 private:
  Plan plan_;
};

}  // namespace undula
