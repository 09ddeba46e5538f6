#include "kernels/device/device.hpp"

#include <cstdlib>
#include <limits>
#include <new>
#include <optional>

#include "kernels/device/backend.hpp"
#include "kernels/device/gpu_runtime.hpp"
#include "kernels/device/host_threads.hpp"
#include "kernels/device/own_threads.hpp"
#include "undula/error.hpp"

namespace undula {
namespace {

/// Without a device's number Kokkos chooses, by KOKKOS_DEVICE_ID or else the first.
void initialise_kokkos(int threads, std::optional<int> device) {
  // Kokkos warns that threads are not pinned; pinning them by default would pile concurrent runs onto the same cores.
#if KOKKOS_VERSION >= 30700
  Kokkos::InitializationSettings settings;
  settings.set_disable_warnings(true);
  if (threads > 0) settings.set_num_threads(threads);
  if (device) settings.set_device_id(*device);
#else
  Kokkos::InitArguments settings;
  settings.disable_warnings = true;
  if (threads > 0) settings.num_threads = threads;
  if (device) settings.device_id = *device;
#endif
  Kokkos::initialize(settings);
  std::atexit([] { Kokkos::finalize(); });
}

}  // namespace

DeviceShape device_shape([[maybe_unused]] int dimension, std::size_t bytes_per_value, int components,
                         [[maybe_unused]] int cell_nodes) {
  const int lanes = kernels::layout_lanes(bytes_per_value);
  const int most_fused_nodes = kernels::most_fused_nodes(bytes_per_value, components);
  const auto nodes_in = [&](std::size_t bytes) { return static_cast<int>(bytes / bytes_per_value / components); };
#ifdef UNDULA_DEVICE_PATH
  // The fused kernel keeps a patch's input in scratch memory, beside its forces. The pointwise one needs a quarter of
  // it for the cells that several threads share. With its copies of shared nodes, a patch in 3D grows by half.
  const bool is_fused = cell_nodes <= most_fused_nodes;
  const std::size_t exchanged = kernels::exchanged_values(components) * bytes_per_value;
  const int most_dofs =
      nodes_in(is_fused ? (kernels::team_scratch_bytes - exchanged) / 2 : kernels::team_scratch_bytes * 3 / 4);
  return {.lanes = lanes,
          .patch_nodes = most_dofs * 3 / 5,
          .colouring_cells = 1 << 16,
          .most_patch_dofs = most_dofs,
          .most_fused_nodes = most_fused_nodes,
          .least_patches = block_slots(),
          .team_cells = is_fused ? kernels::team_cells(components) : lanes,
          .banks = static_cast<int>(128 / bytes_per_value)};
#else
  // Six blocks of this size pass through the L2 cache at once, and a solid copies its input too. In 3D, small patches
  // would be mostly shared nodes. In 2D they cost little, and follow the wave front closely.
  return {.lanes = lanes,
          .patch_nodes = nodes_in(std::size_t{dimension == 2 ? 32U : 64U} << 10) / (components > 1 ? 2 : 1),
          .colouring_cells = 128,
          .most_patch_dofs = 65535,
          .most_fused_nodes = most_fused_nodes,
          .least_patches = dimension == 2 ? 64 : 0,
          .team_cells = lanes};
#endif
}

bool threads_can_work_alone() { return !kernels::device_path && !Kokkos::Profiling::profileLibraryLoaded(); }

#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)

namespace {

namespace gpu = kernels::gpu;

std::optional<int> chosen_rank;

void check(gpu::Status status) {
  if (status != gpu::success) throw RunError(std::string("the GPU does not answer: ") + gpu::explain(status));
}

/// Asked before Kokkos starts, which would abort.
int count_devices() {
  int devices = 0;
  const gpu::Status status = gpu::count(devices);
  if (status == gpu::success && devices > 0) return devices;
  // tests/CMakeLists.txt knows these first words.
  throw RunError(std::string("no GPU was found, and this program is built for ") + gpu::backend +
                 (status == gpu::success ? "" : std::string(" (") + gpu::explain(status) + ")") + "; " + gpu::remedy +
                 ", or run on the CPU with the build of the preset release");
}

std::string mebibytes(double bytes) { return std::to_string(static_cast<long long>(bytes / (1 << 20))) + " MiB"; }

}  // namespace

bool device_is_gpu() { return true; }

// The kernels' registers leave room for about half of the threads that the device could hold.
int block_slots() {
  start_device();
  return kernels::Space().concurrency() / kernels::patch_threads / 2;
}

void choose_device(int local_rank) { chosen_rank = local_rank; }

int start_threads(int threads) {
  static const int count = threads > 0 ? threads : kernels::default_host_threads();
  return count;
}

int start_device(int threads) {
  const int count = start_threads(threads);
  if (!Kokkos::is_initialized()) {
    const int devices = count_devices();
    initialise_kokkos(count, chosen_rank ? std::optional(*chosen_rank % devices) : std::nullopt);
  }
  return count;
}

int start_own_threads(int threads, int /*default_threads*/) { return start_threads(threads); }

double device_memory() {
  start_device();
  std::size_t free = 0;
  std::size_t total = 0;
  check(gpu::memory(free, total));
  return static_cast<double>(free);
}

std::string device_description() {
  start_device();
  int device = 0;
  gpu::Properties properties{};
  check(gpu::current(device));
  check(gpu::describe(device, properties));
  return std::string(gpu::backend) + ", " + properties.name;
}

void fail_to_allocate(std::size_t bytes) {
  throw RunError("the GPU is out of memory: an array needs " + mebibytes(static_cast<double>(bytes)) + ", and " +
                 mebibytes(device_memory()) + " are free; use more GPUs, or a looser tolerance");
}

#else

namespace {

thread_local int own_threads = 0;

}  // namespace

bool device_is_gpu() { return false; }

int block_slots() { return 0; }

void choose_device(int /*local_rank*/) {}

int start_threads(int threads) { return start_device(threads); }

int start_device(int threads) {
  if (!Kokkos::is_initialized()) initialise_kokkos(threads, std::nullopt);
  if (thread_works_alone) return 1;
  return own_threads > 0 ? own_threads : Kokkos::DefaultHostExecutionSpace().concurrency();
}

int start_own_threads(int threads, [[maybe_unused]] int default_threads) {
  thread_works_alone = threads == 1 && threads_can_work_alone();
#if defined(KOKKOS_ENABLE_OPENMP) && KOKKOS_VERSION < 30700
  // In these versions a pool belongs to the thread that starts it, and another thread may start another.
  if (!Kokkos::is_initialized()) {
    initialise_kokkos(threads, std::nullopt);
  } else if (!thread_works_alone) {
    Kokkos::OpenMP::impl_initialize(threads);
  }
  return own_threads = threads;
#else
  return start_device(thread_works_alone ? default_threads : threads);
#endif
}

double device_memory() { return std::numeric_limits<double>::infinity(); }

std::string device_description() { return cpu_description(kernels::Space::name(), start_device()); }

void fail_to_allocate(std::size_t /*bytes*/) { throw std::bad_alloc(); }

#endif

}  // namespace undula
