#include "mesh/msh/cursor.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <limits>

#include "base/text.hpp"

namespace undula::msh {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }
bool is_line_end(char c) { return c == '\n' || c == '\r'; }

}  // namespace

Cursor::Cursor(std::string_view bytes, Place name) : bytes_(bytes), name_(std::move(name)) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  if (bytes.starts_with(byte_order_mark)) next_ = byte_order_mark.size();
}

void Cursor::switch_to_binary(int bytes_per_size) {
  binary_ = true;
  rest_of_line();
  swapped_ = false;
  bytes_per_size_ = bytes_per_size;
  const int one = integer("the byte order");
  swapped_ = one == 1 << 24;
  if (one != 1 && !swapped_) {
    fail("the header says binary, but {} stands where 1 should show the byte order; export the mesh again", one);
  }
}

Place Cursor::place() const {
  return binary_ ? fmt::format("{}, byte {}", name_, last_) : fmt::format("{}:{}", name_, line_);
}

void Cursor::fail_at_end(std::string_view what) const {
  fail("the file ends where {} should be; it is truncated, so copy or export it again", what);
}

void Cursor::pass_line_end() {
  if (next_ == bytes_.size()) return;
  next_ += bytes_.substr(next_).starts_with("\r\n") ? 2 : 1;
  if (next_ < bytes_.size()) ++line_;
}

void Cursor::skip_space() {
  while (next_ < bytes_.size()) {
    if (is_blank(bytes_[next_])) {
      ++next_;
    } else if (is_line_end(bytes_[next_]) && !in_record_) {
      pass_line_end();
    } else {
      break;
    }
  }
}

bool Cursor::at_end() {
  skip_space();
  return next_ == bytes_.size();
}

std::string_view Cursor::word(std::string_view what) {
  const bool nothing_left = at_end();
  last_ = next_;
  if (nothing_left) fail_at_end(what);
  while (next_ < bytes_.size() && !is_blank(bytes_[next_]) && !is_line_end(bytes_[next_])) ++next_;
  if (next_ == last_) fail("the line ends where {} should be; complete it, or export the mesh again", what);
  return bytes_.substr(last_, next_ - last_);
}

std::string_view Cursor::rest_of_line() {
  const std::size_t start = next_;
  while (next_ < bytes_.size() && !is_line_end(bytes_[next_])) ++next_;
  const std::string_view rest = bytes_.substr(start, next_ - start);
  if (binary_) pass_line_end();  // data starts right after it; in text, messages should still name this line
  return rest;
}

void Cursor::end_section(std::string_view name) {
  const std::string end = fmt::format("$End{}", name);
  const std::string_view found = word(end);
  if (found == end) return;
  if (next_ == bytes_.size() && end.starts_with(found)) fail_at_end(end);
  fail("found {} where {} should be; correct the section's count, or export the mesh again", in_quotes(found), end);
}

void Cursor::skip_section(std::string_view name) {
  const std::string end = fmt::format("$End{}", name);
  const std::size_t found = bytes_.find(end, next_);
  if (found == std::string_view::npos) {
    fail("this section has no {}; the file is truncated, so copy or export it again", in_quotes(end));
  }
  line_ += std::count(bytes_.begin() + next_, bytes_.begin() + found, '\n');
  next_ = found + end.size();
}

template <typename T>
T Cursor::text_number(std::string_view what) {
  const std::string_view text = word(what);
  const char* end = text.data() + text.size();
  T value{};
  const auto [stop, error] = std::from_chars(text.data() + (text[0] == '+' ? 1 : 0), end, value);
  if (error == std::errc() && stop == end) return value;
  if (text.starts_with('$')) {
    fail("found {} where {} should be; correct the section's count, or export the mesh again", in_quotes(text), what);
  }
  if (next_ == bytes_.size()) fail_at_end(what);
  fail("found {} where {} should be; correct it, or export the mesh again", in_quotes(text), what);
}

template <typename T>
T Cursor::binary_number(std::string_view what) {
  last_ = next_;
  std::array<char, sizeof(T)> raw{};
  if (bytes_.size() - next_ < raw.size()) fail_at_end(what);
  std::copy_n(bytes_.begin() + next_, raw.size(), raw.begin());
  next_ += raw.size();
  if (swapped_) std::reverse(raw.begin(), raw.end());
  return std::bit_cast<T>(raw);
}

std::int64_t Cursor::text_integer(std::string_view what) { return text_number<std::int64_t>(what); }

int Cursor::integer(std::string_view what) {
  return binary_ ? binary_number<std::int32_t>(what) : text_number<int>(what);
}

std::int64_t Cursor::size(std::string_view what) {
  if (!binary_) return text_integer(what);
  return bytes_per_size_ == 4 ? binary_number<std::uint32_t>(what) : binary_number<std::int64_t>(what);
}

double Cursor::coordinate() {
  const double value = binary_ ? binary_number<double>("a coordinate") : text_number<double>("a coordinate");
  if (!std::isfinite(value)) fail("a node has the coordinate {}; give it a finite one, or mesh the model again", value);
  return value;
}

// They are not parsed, because Gmsh prints empty bounding boxes as numbers that overflow.
void Cursor::skip_reals(int count) {
  for (int i = 0; i < count; ++i) {
    if (binary_) {
      binary_number<double>("a number");
    } else {
      word("a number");
    }
  }
}

std::size_t Cursor::checked_count(std::int64_t count, std::string_view things, int numbers_each) const {
  const auto left = static_cast<std::int64_t>(bytes_.size() - next_);
  const int fewest_bytes_a_number = binary_ ? 4 : 2;
  if (count < 0 || count > left / (numbers_each * fewest_bytes_a_number)) {
    fail("the remaining {} bytes cannot hold {} {}; the file is truncated or the count is wrong, so export it again",
         left, count, things);
  }
  if (count > std::numeric_limits<std::int32_t>::max()) {
    fail("{} {} are more than 32-bit indices can count; use larger cells", count, things);
  }
  return count;
}

std::size_t Cursor::count(std::string_view things, int numbers_each) {
  return checked_count(size("a count"), things, numbers_each);
}

void Cursor::begin_record() {
  if (binary_) return;
  skip_space();
  in_record_ = true;
}

void Cursor::end_record() {
  if (binary_) return;
  if (!at_end() && !is_line_end(bytes_[next_])) {
    fail("{} is one value too many for this line; remove it, or export the mesh again", in_quotes(word("a value")));
  }
  in_record_ = false;
}

}  // namespace undula::msh
