#pragma once

#include <cstdio>
#include <string>
#include <string_view>

#include "undula/run.hpp"

namespace undula::cli {

/// Shows messages and progress: a bar that redraws itself on a terminal, and occasional plain lines elsewhere.
class Terminal {
 public:
  /// On standard error.
  Terminal();

  /// `columns` is the terminal's width, or 0 for plain lines.
  Terminal(std::FILE* stream, int columns);

  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal();

  void say(std::string_view line);
  void show(const Progress& progress);

  /// Later progress starts from nothing again, and is shown after this name if there is one.
  void begin_task(const std::string& name);

  /// Refers to this object.
  Observer observer();

 private:
  void put(std::string_view text);
  void erase_bar();

  std::FILE* stream_;
  int columns_;
  std::string task_;
  bool bar_visible_ = false;
  double next_report_;  ///< in seconds of stepping
};

}  // namespace undula::cli
