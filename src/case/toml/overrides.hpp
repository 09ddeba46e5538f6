#pragma once

#include <string_view>

#include "case/toml/document.hpp"

namespace undula {

/// Applies "solver.degree=3", "source.0.frequency=10" or "layer[1].vp=2000". The value is TOML, or else a bare string.
/// Entries count from 0, and the one after the last adds an entry. Throws InputError.
void apply_override(Node& root, std::string_view assignment);

}  // namespace undula
