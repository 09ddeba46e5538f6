// What all studies share.
#pragma once

#include <fmt/format.h>

#include <filesystem>
#include <string>
#include <vector>

#include "undula/run.hpp"

namespace undula::bench {

struct Context {
  std::filesystem::path folder;
  bool quick = false;
  Observer observer;
};

struct Study {
  std::string name;
  std::string summary;
  void (*run)(const Context&);
};

const std::vector<Study>& studies();

/// Overrides, as for `--set`.
using Settings = std::vector<std::string>;

inline Settings operator+(Settings first, const Settings& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace undula::bench
