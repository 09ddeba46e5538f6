// What one application of the operator moves through memory in single precision, counted from this build's layout, and
// the rate that a memory of each bandwidth allows. It needs no device.
//
//   traffic [GB/S...]
#include <fmt/format.h>

#include <iostream>

#include "bench/throughput.hpp"
#include "fem/assembly/discretisation.hpp"

namespace undula {
namespace {

constexpr double value_bytes = sizeof(float);

/// What an application reads once, besides the fields.
double table_bytes(const Discretisation& discretisation) {
  const PatchLayout& layout = discretisation.dof_map.layout;
  const WaveOperator& numbers = discretisation.wave_operator;
  const auto bytes = [](const auto& table) { return static_cast<double>(table.size() * sizeof(table[0])); };
  const auto values =
      numbers.groups.front().metrics.size() + numbers.inverse_mass.size() + numbers.cell_inverse_mass.size();
  return value_bytes * static_cast<double>(values) + bytes(layout.connectivity) + bytes(layout.colours) +
         bytes(layout.shared_nodes) + bytes(layout.copies) + bytes(layout.copy_patches);
}

void print_row(const Discretisation& discretisation, const std::vector<double>& bandwidths) {
  const PatchLayout& layout = discretisation.dof_map.layout;
  const auto unknowns = static_cast<double>(discretisation.dof_map.unknowns);
  double copies = 0;
  for (const SharedNodes& shared : layout.shared_nodes) copies += shared.nodes * shared.copies;
  int largest_patch = 0;
  for (const Patch& patch : layout.patches) largest_patch = std::max(largest_patch, patch.dofs);

  // There are three fields, and at orders 2 and 4 a stage reads two and writes one on average. The pass over shared
  // nodes then reads and writes each copy.
  const double held = (3 * value_bytes * static_cast<double>(layout.dofs) + table_bytes(discretisation)) / unknowns;
  const double moved = held + 2 * value_bytes * copies / unknowns;
  fmt::print("| `{}` | {:.0f} | {:.1f} | {:.1f} |", discretisation.element.definition().name,
             largest_patch * value_bytes / 1024, held, moved);
  for (const double bandwidth : bandwidths) fmt::print(" {:.0f} |", bandwidth / moved);
  fmt::print("\n");
}

template <int Dim>
void print_rows(double cell_size, const std::vector<double>& bandwidths) {
  const Mesh<Dim> mesh = bench::uniform_mesh<Dim>(cell_size);
  for (const ElementDefinition& element : element_catalogue()) {
    if (element.dimension == Dim && element.preferred)
      print_row(discretise(mesh, element, Precision::single), bandwidths);
  }
}

}  // namespace
}  // namespace undula

int main(int argc, char** argv) try {
  std::vector<double> bandwidths;
  for (int i = 1; i < argc; ++i) {
    char* end = nullptr;
    bandwidths.push_back(std::strtod(argv[i], &end));
    if (*end != '\0' || !(bandwidths.back() > 0)) throw std::invalid_argument("usage: traffic [GB/S...]");
  }
  std::cout << "Element, KiB of scratch a team, bytes an unknown held and moved, and billions of unknowns a second:\n";
  undula::print_rows<2>(2.2, bandwidths);
  undula::print_rows<3>(26, bandwidths);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
