#pragma once

#include "planning/case_description.hpp"

namespace undula::test {

/// Three separate shots in a box, whose exact traces are known.
inline Case small_survey(const std::vector<std::string>& overrides = {}) {
  return Case::from_text(R"(
    domain = { min = [0, -300], max = [400, 0] }
    layer = [{ vp = 1500 }]
    boundary = { default = "rigid", top = "free" }
    source = [{ position = [60, -110], frequency = 10 }, { position = [90, -170], frequency = 10, amplitude = -3 },
              { position = [40, -220], frequency = 8 }]
    receivers = [{ name = "line", from = [310, -90], to = [350, -240], count = 3 }]
    time = { end = 0.45, sample_interval = 0.004 }
    survey.separate_shots = true)",
                         ".", overrides);
}

}  // namespace undula::test
