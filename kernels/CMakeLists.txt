set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
add_custom_command(OUTPUT ${generated}/elements.hpp COMMAND generate_elements ${generated}/elements.hpp
                   DEPENDS generate_elements COMMENT "Factoring the elements' stiffness")

set(unrolled fem/fluid_tetrahedra.cpp fem/fluid_triangles.cpp fem/solid_tetrahedra.cpp fem/solid_triangles.cpp)
set(sources device/device.cpp fem/device_fields.cpp fem/pointwise_update.cpp ${unrolled})
# Checks on each of their thousands of temporaries would double the time to compile them. Bounds are still checked.
if(CMAKE_BUILD_TYPE STREQUAL "Debug" AND CMAKE_CXX_FLAGS_DEBUG MATCHES "-fsanitize=address")
  set_source_files_properties(${unrolled} PROPERTIES COMPILE_OPTIONS
    "-fno-sanitize=null,alignment,object-size,pointer-overflow,vptr;-fno-sanitize-address-use-after-scope")
endif()
undula_stage(kernels APART SOURCES ${sources} device/roofline.cpp ${generated}/elements.hpp)
target_include_directories(undula_kernels SYSTEM PRIVATE ${generated})

# What any target that includes Kokkos compiles with.
add_library(undula_device_options INTERFACE)
if(UNDULA_GPU)
  find_package(OpenMP REQUIRED COMPONENTS CXX)
  undula_stage(host_threads SOURCES device/host_threads.cpp)
  target_link_libraries(undula_host_threads PRIVATE OpenMP::OpenMP_CXX)
  target_link_libraries(undula_device_options INTERFACE Kokkos::kokkos undula_vendor_options undula_host_threads)
else()
  target_link_libraries(undula_device_options INTERFACE Kokkos::kokkos undula_simd_options)
endif()
target_link_libraries(undula_kernels PRIVATE undula_device_options)

# The same sources with a GPU's launch shape, for tests on a CPU. Linked as objects, they take the library's place.
if(UNDULA_TESTS AND "OPENMP" IN_LIST Kokkos_DEVICES AND NOT Kokkos_DEVICES MATCHES "CUDA|HIP")
  add_library(undula_device_path OBJECT ${sources})
  add_dependencies(undula_device_path undula_kernels) # for the generated header
  target_include_directories(undula_device_path SYSTEM PRIVATE ${generated})
  target_link_libraries(undula_device_path PRIVATE undula_options Kokkos::kokkos)
  target_compile_definitions(undula_device_path PRIVATE UNDULA_DEVICE_PATH)
  undula_optimise_less(undula_device_path 0)
endif()
