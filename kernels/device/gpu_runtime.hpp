// The few questions that Kokkos does not answer in all its versions, or not before it has started on a device.
#pragma once

#include <Kokkos_Core.hpp>

#if defined(KOKKOS_ENABLE_CUDA)

namespace undula::kernels::gpu {

inline constexpr const char* backend = "CUDA";
inline constexpr const char* remedy = "see what nvidia-smi says, and whether CUDA_VISIBLE_DEVICES hides it";

using Properties = cudaDeviceProp;
using Status = cudaError_t;
inline constexpr Status success = cudaSuccess;

inline const char* explain(Status status) { return cudaGetErrorString(status); }
inline Status count(int& devices) { return cudaGetDeviceCount(&devices); }
inline Status current(int& device) { return cudaGetDevice(&device); }
inline Status describe(int device, Properties& properties) { return cudaGetDeviceProperties(&properties, device); }
inline Status memory(std::size_t& free, std::size_t& total) { return cudaMemGetInfo(&free, &total); }

}  // namespace undula::kernels::gpu

#elif defined(KOKKOS_ENABLE_HIP)

namespace undula::kernels::gpu {

inline constexpr const char* backend = "HIP";
inline constexpr const char* remedy = "see what rocminfo says, and whether ROCR_VISIBLE_DEVICES hides it";

using Properties = hipDeviceProp_t;
using Status = hipError_t;
inline constexpr Status success = hipSuccess;

inline const char* explain(Status status) { return hipGetErrorString(status); }
inline Status count(int& devices) { return hipGetDeviceCount(&devices); }
inline Status current(int& device) { return hipGetDevice(&device); }
inline Status describe(int device, Properties& properties) { return hipGetDeviceProperties(&properties, device); }
inline Status memory(std::size_t& free, std::size_t& total) { return hipMemGetInfo(&free, &total); }

}  // namespace undula::kernels::gpu

#endif
