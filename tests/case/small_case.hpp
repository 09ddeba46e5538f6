// A case of 1000 m a side, for tests that change a few of its keys.
#pragma once

#include "case/case.hpp"
#include "planning/case_description.hpp"
#include "tests/support/scratch.hpp"

namespace undula::test {

class SmallCase : public testing::Test {
 protected:
  using Changes = std::vector<std::string>;

  CaseDescription with(const Changes& changes) {
    Changes all = base;
    all.insert(all.end(), changes.begin(), changes.end());
    return description_of(Case::from_text(text, folder.path(), all));
  }

  std::string refused(const Changes& changes) {
    return refusal([&] { with(changes); });
  }

  /// By way of the resolved case, read in another folder.
  CaseDescription read_back(const Changes& changes) { return description_of(Case::from_text(to_toml(with(changes)))); }

  void make_3d() {
    base = {"domain={min=[0, 0, -1000], max=[1000, 1000, 0]}", "source.0.position=[1, 1, -1]",
            "receivers.0.positions=[[2, 2, -2]]"};
  }

  void use_mesh() {
    folder.write("model.msh", "");
    text.replace(0, text.find("source"), "mesh.file = 'model.msh'\nmaterial = [{ vp = 1500 }]\n");
  }

  Scratch folder;
  Changes base;
  std::string text = R"(domain = { min = [0, -1000], max = [1000, 0] }
layer = [{ vp = 1500 }]
source = [{ position = [1, -1], frequency = 10 }]
receivers = [{ name = "a", positions = [[2, -2]] }]
time = { end = 1, sample_interval = 0.1 })";
};

}  // namespace undula::test
