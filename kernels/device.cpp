#include "kernels/device.hpp"

#include <cstdlib>

#include "kernels/backend.hpp"

namespace undula {
namespace {

void initialise_kokkos(int threads) {
  // Kokkos warns that threads are not pinned; pinning them by default would pile concurrent runs onto the same cores.
#if KOKKOS_VERSION >= 30700
  Kokkos::InitializationSettings settings;
  settings.set_disable_warnings(true);
  if (threads > 0) settings.set_num_threads(threads);
#else
  Kokkos::InitArguments settings;
  settings.disable_warnings = true;
  if (threads > 0) settings.num_threads = threads;
#endif
  Kokkos::initialize(settings);
  std::atexit([] { Kokkos::finalize(); });
}

}  // namespace

DeviceShape device_shape(int dimension, std::size_t bytes_per_value) {
  const int lanes = kernels::layout_lanes(bytes_per_value);
  const auto nodes_in = [&](int kibibytes) { return static_cast<int>(kibibytes * 1024 / bytes_per_value); };
#ifdef UNDULA_GPU
  // A patch's forces fill most of the 48 KiB of scratch memory that every GPU grants a team.
  return {.lanes = lanes, .patch_nodes = nodes_in(dimension == 2 ? 16 : 32), .colouring_cells = 1 << 16};
#else
  // Six blocks of this size pass through the L2 cache at once. In 3D, small patches would be mostly interface.
  DeviceShape s{.lanes = lanes, .patch_nodes = nodes_in(dimension == 2 ? 48 : 96), .colouring_cells = 256};
  if (auto* e = std::getenv("PN")) s.patch_nodes = nodes_in(std::atoi(e));
  if (auto* e = std::getenv("CC")) s.colouring_cells = std::atoi(e);
  return s;
#endif
}

int start_device(int threads) {
  if (!Kokkos::is_initialized()) initialise_kokkos(threads);
  return Kokkos::DefaultHostExecutionSpace().concurrency();
}

std::string device_description() {
  [[maybe_unused]] const int threads = start_device();
  std::string text = std::string(kernels::Space::name()) + ", " + kernels::instruction_set;
#ifndef UNDULA_GPU
  text += ", " + std::to_string(threads) + (threads == 1 ? " thread" : " threads");
#endif
  return text;
}

}  // namespace undula
