#pragma once

#include "case/case.hpp"
#include "exact/exact_result.hpp"
#include "tests/support/compare.hpp"
#include "undula/run.hpp"

namespace undula::test {

/// Of a run, against the exact traces of the same case.
inline double error_of(const Case& the_case) {
  return finite_or_nan(relative_error(run(the_case), exact_result(description_of(the_case))));
}

}  // namespace undula::test
