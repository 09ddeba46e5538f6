// Between the values of a case and its text.
#pragma once

#include <string>

#include "planning/case_description.hpp"
#include "undula/case.hpp"

namespace undula {

const CaseDescription& description_of(const Case& the_case);

/// TOML that reads back to the same description, with defaults and tables of points written out. A grid from an array
/// is described without its values, and reads back once it is given a "file".
std::string to_toml(const CaseDescription& description);

}  // namespace undula
