#include "tests/kernels/profiling_hooks.hpp"

#include "kernels/device/arrays.hpp"

namespace undula {
namespace {

// Host code cannot reach an array's values, nor make the Device that can.
template <typename Values>
constexpr bool can_be_indexed = requires(Values values) {
  values[0];
}
|| requires(Values values) { values(0); }
|| requires(Values values) { values.data(); };
static_assert(can_be_indexed<std::vector<float>> && !can_be_indexed<kernels::Array<float>>);
static_assert(!std::is_default_constructible_v<kernels::Device> && !std::is_aggregate_v<kernels::Device>);

namespace hooks = Kokkos::Tools::Experimental;

Watcher current;

}  // namespace

void start_watching(const Watcher& watcher) {
  using Handle = Kokkos_Profiling_SpaceHandle;
  current = watcher;
  hooks::set_begin_parallel_for_callback([](const char* name, std::uint32_t, std::uint64_t*) { current.launch(name); });
  hooks::set_begin_parallel_reduce_callback([](const char*, std::uint32_t, std::uint64_t*) { current.fence(); });
  hooks::set_push_region_callback([](const char*) { current.fence(); });
  hooks::set_allocate_data_callback([](Handle, const char*, const void*, std::uint64_t) { current.allocation(); });
  hooks::set_begin_deep_copy_callback([](Handle, const char* to, const void*, Handle, const char* from, const void*,
                                         std::uint64_t bytes) { current.copy(to, from, bytes); });
}

void stop_watching() {
  hooks::set_begin_parallel_for_callback(nullptr);
  hooks::set_begin_parallel_reduce_callback(nullptr);
  hooks::set_push_region_callback(nullptr);
  hooks::set_allocate_data_callback(nullptr);
  hooks::set_begin_deep_copy_callback(nullptr);
}

}  // namespace undula
