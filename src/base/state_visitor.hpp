#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>

namespace undula {

/// Is shown each named part of a state, to read or to overwrite it.
using StateVisitor = std::function<void(const std::string& name, std::span<std::byte> bytes)>;

template <typename T>
void visit_value(const StateVisitor& visit, const std::string& name, T& value) {
  visit(name, std::as_writable_bytes(std::span(&value, 1)));
}

}  // namespace undula
