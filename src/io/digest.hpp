#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace undula {

/// The 64-bit FNV-1a hash. It tells files apart and shows damage, but is no defence against forgery.
class Digest {
 public:
  Digest() = default;
  explicit Digest(std::uint64_t value) : value_(value) {}

  [[nodiscard]] std::uint64_t value() const { return value_; }

  void add_bytes(const void* bytes, std::size_t count) {
    std::uint64_t hash = value_;
    for (std::size_t i = 0; i < count; ++i) hash = (hash ^ static_cast<const unsigned char*>(bytes)[i]) * prime;
    value_ = hash;
  }

  template <typename Number>
  void add_number(Number number) {
    static_assert(std::is_arithmetic_v<Number>);
    add_bytes(&number, sizeof number);
  }

  /// Undoes add_number.
  template <typename Number>
  void remove_number(Number number) {
    const auto bytes = std::bit_cast<std::array<unsigned char, sizeof number>>(number);
    for (std::size_t i = sizeof number; i-- > 0;) value_ = (value_ * inverse_of_prime) ^ bytes[i];
  }

  /// With its length, so that neighbouring lists cannot trade items.
  template <typename List>
  void add_list(const List& list) {
    add_number(list.size());
    add_bytes(list.data(), list.size() * sizeof *list.data());
  }

 private:
  static constexpr std::uint64_t prime = 0x100000001b3;
  static constexpr std::uint64_t inverse_of_prime = 0xce965057aff6957b;
  static_assert(prime * inverse_of_prime == 1);
  std::uint64_t value_ = 0xcbf29ce484222325;
};

}  // namespace undula
