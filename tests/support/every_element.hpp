#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "element/catalogue.hpp"

namespace undula::test {

class ElementTest : public testing::TestWithParam<std::string> {
 protected:
  static const ElementDefinition& definition() { return element_named(GetParam()); }
};

inline auto every_element() {
  std::vector<std::string> names;
  for (const ElementDefinition& element : element_catalogue()) names.push_back(element.name);
  return testing::ValuesIn(names);
}

inline std::string element_name(const testing::TestParamInfo<std::string>& info) { return info.param; }

}  // namespace undula::test
