#pragma once

#include <functional>
#include <string_view>

#include "bench/study.hpp"
#include "kernels/device/roofline.hpp"
#include "mesh/mesh.hpp"

namespace undula::bench {

/// In unknowns x applications of the operator a second.
struct Rates {
  double kernel = 0;
  double streaming = 0;
  double arithmetic = 0;

  [[nodiscard]] double share_of_roofline() const { return kernel / std::min(streaming, arithmetic); }
};

/// A box of a kilometre, with one material and free boundaries.
template <int Dim>
Mesh<Dim> uniform_mesh(double cell_size);

/// The arithmetic that the roofline grants an unknown. It is a convention, and stays when a kernel finds a cheaper
/// form.
double element_operations(std::string_view element);
double stencil_operations(int dimension, int space_order);

/// Alternates the kernel with the probes, and takes the best of each. `work` returns the unknowns x applications it
/// did.
Rates measure_rates(const std::function<double()>& work, double operations, const RooflineProbes& probes, int rounds);

/// Writes throughput.csv, and a JSON file that is named after the hardware.
void throughput(const Context& context);

}  // namespace undula::bench
