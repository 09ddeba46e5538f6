// Float32 with no header.
#include <algorithm>
#include <cmath>

#include "case/grid/grid_file.hpp"

namespace undula {
namespace {

std::string cause_of_size(const GridShape& shape, std::size_t size) {
  const double needed = 4 * count_of(shape);
  const auto held = static_cast<double>(size);
  if (held == 2 * needed) return "if it holds float64, save it as float32 or as .npy";
  if (held == needed + 8) return "if Fortran wrote it with record marks, write it with access='stream'";
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    GridShape other = shape;
    other[axis] = 1;
    const double length = held / (4 * count_of(other));
    if (length < 1 || length != std::floor(length)) continue;
    other[axis] = static_cast<std::size_t>(length);
    return fmt::format("shape = {} would fit", shape_text(other));
  }
  return "correct the shape, which counts samples and not cells, or see whether the file is cut short or has a header";
}

}  // namespace

GridSamples read_raw_grid(const GridRequest& request) {
  const std::size_t size = size_of_file(request);
  if (4 * count_of(request.shape) != static_cast<double>(size)) {
    refuse(request.place, "shape = {} needs {:.0f} bytes of float32, and the file has {}; {}",
           shape_text(request.shape), 4 * count_of(request.shape), size, cause_of_size(request.shape, size));
  }
  GridShape stored = request.shape;
  if (request.transposed) std::ranges::reverse(stored);
  GridSamples samples = read_array(request, 0, {.big_endian = request.big_endian.value_or(false)}, stored);
  if (request.transposed) return with_axes_reversed(samples);
  return samples;
}

}  // namespace undula
