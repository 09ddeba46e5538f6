#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "base/messages.hpp"

namespace undula::msh {

/// Reads the words and numbers of an MSH file in turn, and refuses with the place if one is not what it should be.
/// Each `what` names the expected value for that message: "a node number".
class Cursor {
 public:
  Cursor(std::string_view bytes, Place name);

  /// From now on data is binary. Reads the number 1 that shows the byte order.
  void switch_to_binary(int bytes_per_size);
  [[nodiscard]] bool binary() const { return binary_; }

  // Text, even in a binary file.
  bool at_end();
  std::string_view word(std::string_view what);
  std::string_view rest_of_line();
  std::int64_t text_integer(std::string_view what);
  void end_section(std::string_view name);
  void skip_section(std::string_view name);

  // Data, as text or binary. The format's `size_t` is a size and its `int` an integer.
  int integer(std::string_view what);
  std::int64_t size(std::string_view what);
  double coordinate();
  void skip_reals(int count);

  /// Returns `count` if the rest of the file could hold that many `things` of so many numbers each.
  [[nodiscard]] std::size_t checked_count(std::int64_t count, std::string_view things, int numbers_each) const;
  std::size_t count(std::string_view things, int numbers_each);

  /// In text, the values between these calls must fill one line, so that a missing one is noticed where it is missing.
  void begin_record();
  void end_record();

  /// Of the last value read; meaningless in a binary file.
  [[nodiscard]] std::uint32_t line() const { return line_; }
  [[nodiscard]] const Place& name() const { return name_; }

  /// Refuses the file at the last value read.
  template <typename... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> text, Args&&... args) const {
    refuse(place(), text, std::forward<Args>(args)...);
  }

 private:
  [[nodiscard]] Place place() const;
  [[noreturn]] void fail_at_end(std::string_view what) const;
  void skip_space();
  void pass_line_end();
  template <typename T>
  T text_number(std::string_view what);
  template <typename T>
  T binary_number(std::string_view what);

  std::string_view bytes_;
  Place name_;
  std::size_t next_ = 0;
  std::size_t last_ = 0;  ///< where the last value began
  std::uint32_t line_ = 1;
  bool in_record_ = false;
  bool binary_ = false;
  bool swapped_ = false;
  int bytes_per_size_ = 8;
};

}  // namespace undula::msh
