// Writes the exact traces of a case that has them, as a reference for `undula compare` and `undula plot`.
//
//   exact_traces CASE.toml OUT.h5 [KEY=VALUE...]
#include <iostream>

#include "case/case.hpp"
#include "exact/exact_result.hpp"

int main(int argc, char** argv) try {
  using namespace undula;
  if (argc < 3) throw std::invalid_argument("usage: exact_traces CASE.toml OUT.h5 [KEY=VALUE...]");
  write_result(exact_result(description_of(Case::from_file(argv[1], {argv + 3, argv + argc}))), argv[2]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
