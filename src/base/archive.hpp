// Values as bytes, for another rank or a file. One function serves to pack a type and to unpack it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

#include "undula/error.hpp"

namespace undula {

using Bytes = std::vector<std::byte>;

class Archive {
 public:
  /// For packing.
  Archive() = default;
  /// For unpacking.
  explicit Archive(Bytes bytes) : bytes_(std::move(bytes)), unpacking_(true) {}

  [[nodiscard]] bool unpacking() const { return unpacking_; }
  /// While unpacking.
  [[nodiscard]] bool is_at_end() const { return read_ == bytes_.size(); }
  [[nodiscard]] Bytes take_bytes() { return std::move(bytes_); }

  /// Values that own no memory.
  template <typename... T>
  void values(T&... each) {
    (transfer(&each, sizeof each), ...);
  }

  /// Vectors or strings of such values.
  template <typename... List>
  void lists(List&... each) {
    ((length(each), transfer(each.data(), each.size() * sizeof *each.data())), ...);
  }

  /// Only the length of a list, whose items are to follow.
  template <typename List>
  void length(List& list) {
    std::uint64_t size = list.size();
    values(size);
    if (unpacking_) require(size);
    list.resize(size);
  }

 private:
  void require(std::size_t count) const {
    if (count > bytes_.size() - read_) throw RunError("stored data end too early");
  }

  void transfer(void* data, std::size_t count) {
    if (count == 0) return;
    if (unpacking_) {
      require(count);
      std::memcpy(data, bytes_.data() + read_, count);
      read_ += count;
    } else {
      bytes_.resize(bytes_.size() + count);
      std::memcpy(bytes_.data() + bytes_.size() - count, data, count);
    }
  }

  Bytes bytes_;
  std::size_t read_ = 0;
  bool unpacking_ = false;
};

}  // namespace undula
