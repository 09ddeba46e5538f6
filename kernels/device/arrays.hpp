// Arrays on the device, and the launches of kernels. Only a kernel can reach an array's values: the host must copy.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "kernels/device/backend.hpp"
#include "kernels/device/device.hpp"

namespace undula::kernels {

class Device;

/// In a batch of shots, an array either serves all, or has its values once for each. A kernel sees those of its own
/// shot, and the host those of the first.
template <typename T>
class Array {
 public:
  Array() = default;
  /// All zero, for each of that many shots.
  Array(const std::string& label, std::size_t size, int shots = 1) : Array(unset(label, size * shots)) {
    clear();
    size_ = size;
    shot_stride_ = shots > 1 ? size : 0;
  }
  /// On a CPU, the parts of it that are never written take no memory.
  static Array unset(const std::string& label, std::size_t size);

  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION std::size_t size() const { return size_; }

  void clear() const;

  /// These two wait for all kernels, and allocate nothing.
  void write(std::span<const T> values, std::size_t first = 0) const {
    if (values.empty()) return;
    if (thread_works_alone) {
      std::copy(values.begin(), values.end(), data_ + first);
    } else {
      Kokkos::deep_copy(part(first, values.size()), OnHost<const T>(values.data(), values.size()));
    }
  }
  void read(std::span<T> values, std::size_t first = 0) const {
    if (values.empty()) return;
    if (thread_works_alone) {
      std::copy_n(data_ + first, values.size(), values.begin());
    } else {
      Kokkos::deep_copy(OnHost<T>(values.data(), values.size()), part(first, values.size()));
    }
  }

  /// These two give the same memory.
  [[nodiscard]] Array slice(std::size_t first, std::size_t size) const {
    Array sliced = *this;
    sliced.data_ += first;
    sliced.size_ = size;
    return sliced;
  }
  [[nodiscard]] Array of_shot(int shot) const { return slice(shot * shot_stride_, size_); }

  /// For a library that takes the device's memory.
  [[nodiscard]] void* address() const { return data_; }

 private:
  friend class Device;
  template <typename Item>
  using OnHost = Kokkos::View<Item*, Kokkos::HostSpace, Kokkos::MemoryTraits<Kokkos::Unmanaged>>;

  [[nodiscard]] auto part(std::size_t first, std::size_t size) const {
    const std::size_t start = data_ - owner_.data() + first;
    return Kokkos::subview(owner_, std::pair(start, start + size));
  }

  Kokkos::View<T*, Space::memory_space> owner_;
  T* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t shot_stride_ = 0;
};

/// The proof that code runs in a kernel, which only a launch can make:  device[array][i].
class Device {
 public:
  template <typename T>
  KOKKOS_FORCEINLINE_FUNCTION T* operator[](const Array<T>& array) const {
    return device_path ? array.data_ + shot_ * array.shot_stride_ : array.data_;
  }

 private:
  template <typename Kernel, typename Work>
  friend struct Launch;
  KOKKOS_FORCEINLINE_FUNCTION explicit Device(unsigned shot) : shot_(shot) {}

  unsigned shot_;
};

/// Only the device path has batches of more than one shot.
template <typename Kernel, typename Work>
struct Launch {
  Kernel kernel;
  std::int64_t count = 0;  ///< of a shot's items
  unsigned shots = 1;

  /// Neighbouring threads are in one shot, and so read side by side. Neighbouring teams do the same work for different
  /// shots, and so find the operator in the cache.
  KOKKOS_FORCEINLINE_FUNCTION void operator()(const Work& work) const {
    if constexpr (std::is_integral_v<Work>) {
      const auto shot = static_cast<unsigned>(device_path && shots > 1 ? work / count : 0);
      kernel(Device(shot), work - shot * count);
    } else {
      const unsigned rank = work.league_rank();
      kernel(Device(rank % shots), Team{static_cast<int>(rank / shots), work});
    }
  }

  /// A launch costs a CPU microseconds, which the substeps of a few cells cannot spare. So work that only one thread
  /// could do is done on the spot, unless a profiler is to see it. Returns whether it was.
  static bool tries_alone([[maybe_unused]] const Kernel& own, [[maybe_unused]] std::int64_t items) {
    if constexpr (!device_path) {
      static const bool is_one_thread = !thread_works_alone && Space().concurrency() == 1;
      if ((items == 1 || is_one_thread || thread_works_alone) && !Kokkos::Profiling::profileLibraryLoaded()) {
        for (std::int64_t i = 0; i < items; ++i) own(Device(0), i);
        return true;
      }
    }
    return false;
  }
};

/// Without this, Kokkos passes a kernel of over 512 bytes through constant memory, and first waits for the one before.
using AsArguments = Kokkos::Experimental::WorkItemProperty::HintLightWeight_t;

/// How many items or teams a launch has for each shot, and for how many shots.
struct LaunchSize {
  std::size_t count = 0;
  int shots = 1;
};

/// Queues kernel(device, i) for i = 0 .. count - 1.
template <typename Kernel>
void for_each(const char* label, LaunchSize items, const Kernel& kernel) {
  using OfItems = Launch<Kernel, std::int64_t>;
  const auto count = static_cast<std::int64_t>(items.count);
  if (count == 0 || OfItems::tries_alone(kernel, count)) return;
  using Range = Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>, AsArguments>;
  Kokkos::parallel_for(label, Range(0, count * items.shots),
                       OfItems{kernel, count, static_cast<unsigned>(items.shots)});
}

/// For one shot.
template <typename Kernel>
void for_each(const char* label, std::size_t count, const Kernel& kernel) {
  for_each(label, LaunchSize{count}, kernel);
}

/// Queues kernel(device, team) for that many teams. On a CPU idle threads take over teams, whose work is uneven.
template <typename Kernel>
void for_each_team(const char* label, LaunchSize size, [[maybe_unused]] int threads,
                   [[maybe_unused]] std::size_t scratch_bytes, const Kernel& kernel) {
  const auto teams = static_cast<int>(size.count);
  if (teams == 0) return;
#ifdef UNDULA_DEVICE_PATH
  Kokkos::TeamPolicy<Space, Kokkos::Schedule<Kokkos::Dynamic>, TeamBounds, AsArguments> policy(teams * size.shots,
                                                                                               team_size(threads));
  policy.set_scratch_size(scratch_level, Kokkos::PerTeam(scratch_bytes));
  Kokkos::parallel_for(label, policy, Launch<Kernel, TeamMember>{kernel, teams, static_cast<unsigned>(size.shots)});
#else
  // Not inlined, so that both ways to run it share one copy.
  const auto of_team = [&kernel](Device device, std::int64_t number) __attribute__((noinline)) {
    kernel(device, Team{static_cast<int>(number)});
  };
  using OfTeams = Launch<decltype(of_team), std::int64_t>;
  if (OfTeams::tries_alone(of_team, teams)) return;
  using Range = Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>, Kokkos::Schedule<Kokkos::Dynamic>>;
  Kokkos::parallel_for(label, Range(0, teams), OfTeams{of_team});
#endif
}

/// Waits for all kernels. Not every Kokkos shows its fences to profilers, but all show regions.
inline void wait_for_device() {
  if (thread_works_alone) return;
  Kokkos::Profiling::pushRegion("undula::fence");
  Kokkos::fence();
  Kokkos::Profiling::popRegion();
}

template <typename T>
Array<T> Array<T>::unset(const std::string& label, std::size_t size) {
  Array array;
  try {
    array.owner_ = decltype(owner_)(Kokkos::view_alloc(Kokkos::WithoutInitializing, "undula::" + label), size);
  } catch (const std::exception&) {  // its type depends on Kokkos's version
    fail_to_allocate(size * sizeof(T));
  }
  array.data_ = array.owner_.data();
  array.size_ = size;
#ifndef UNDULA_GPU
  prefer_large_pages(array.data_, size * sizeof(T));
#endif
  return array;
}

/// By all threads, so that on a CPU each page lies near the thread that will use it.
template <typename T>
void Array<T>::clear() const {
  const Array array = *this;
  for_each(
      "undula::zero", size(), KOKKOS_LAMBDA(Device device, std::int64_t i) { device[array][i] = T{}; });
}

/// Of equal sizes. It does not wait.
template <typename T>
void copy(const Array<T>& to, const Array<T>& from) {
  for_each(
      "undula::copy", to.size(), KOKKOS_LAMBDA(Device device, std::int64_t i) { device[to][i] = device[from][i]; });
}

/// Values of another type are converted this many at a time.
inline constexpr std::size_t conversion_block = 1 << 16;

/// Converts `values` into the first entries of `array`.
template <typename T, typename Source>
void upload(const Array<T>& array, std::span<const Source> values) {
  if constexpr (std::is_same_v<T, Source>) {
    array.write(values);
  } else {
    std::vector<T> block;
    for (std::size_t first = 0; first < values.size(); first += conversion_block) {
      const auto part = values.subspan(first, std::min(conversion_block, values.size() - first));
      block.assign(part.begin(), part.end());
      array.write(block, first);
    }
  }
}

/// Converts the first entries of `array` into `values`.
template <typename T>
void download(const Array<T>& array, std::span<double> values) {
  std::vector<T> block;
  for (std::size_t first = 0; first < values.size(); first += conversion_block) {
    block.resize(std::min(conversion_block, values.size() - first));
    array.read(block, first);
    std::copy(block.begin(), block.end(), values.begin() + first);
  }
}

template <typename T, typename Source>
Array<T> to_device(const std::string& label, const std::vector<Source>& values) {
  Array<T> array(label, values.size());
  upload(array, std::span(values));
  return array;
}

}  // namespace undula::kernels
