#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace undula {

/// The candidate that `word` is most likely a slip for. There must be at least one.
std::string nearest_word(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace undula
