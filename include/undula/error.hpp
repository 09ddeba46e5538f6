#pragma once

#include <stdexcept>

namespace undula {

/// The input was refused before any stepping. The message gives the place, the value and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Accepted work could not be finished: the field blew up, or the result could not be written.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace undula
