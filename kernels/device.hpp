// The back end that the kernels were built for.
#pragma once

#include <cstddef>
#include <string>

namespace undula {

/// What the kernels ask of a layout.
struct DeviceShape {
  int lanes = 1;            ///< cells stored side by side
  int patch_nodes = 0;      ///< the number of skeleton nodes in a patch to aim for
  int colouring_cells = 0;  ///< how many consecutive cells are coloured, and then sorted by colour, together
};

DeviceShape device_shape(int dimension, std::size_t bytes_per_value);

/// Starts the back end, unless it runs already, and returns its number of CPU threads. Zero threads means the default.
int start_device(int threads = 0);

/// Such as "OpenMP, AVX-512, 2 threads".
std::string device_description();

}  // namespace undula
