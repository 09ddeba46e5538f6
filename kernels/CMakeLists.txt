set(steps ${undula_generated}/element_steps.cpp)
set(elements ${undula_generated}/elements.hpp ${steps})
add_custom_command(OUTPUT ${elements} COMMAND generate_elements ${elements}
                   DEPENDS generate_elements COMMENT "Factoring the elements' stiffness")
add_custom_target(undula_elements DEPENDS ${elements})

# Few units, since each one parses Kokkos again, and for a GPU several times.
foreach(dimension 2d 3d)
  get_property(media GLOBAL PROPERTY undula_media_${dimension})
  undula_join_sources(units media_${dimension} ${media})
  list(APPEND of_media ${units})
endforeach()
if(NOT UNDULA_GPU)
  list(APPEND of_media ${steps})
endif()
undula_sanitize_less(${of_media})
undula_join_sources(of_fields fields device/device.cpp device/roofline.cpp fem/device_fields.cpp fem/kernel_table.cpp
                    fem/linearisation.cpp)
set(sources ${of_media} ${of_fields})
undula_stage(kernels APART SOURCES ${sources})
add_dependencies(undula_kernels undula_elements)
target_include_directories(undula_kernels SYSTEM PRIVATE ${undula_generated})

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
if(UNDULA_TESTS AND UNDULA_TEST_KERNELS AND "OPENMP" IN_LIST Kokkos_DEVICES AND NOT Kokkos_DEVICES MATCHES "CUDA|HIP")
  add_library(undula_device_path OBJECT ${sources})
  add_dependencies(undula_device_path undula_elements)
  target_include_directories(undula_device_path SYSTEM PRIVATE ${undula_generated})
  target_link_libraries(undula_device_path PRIVATE undula_options Kokkos::kokkos)
  target_compile_definitions(undula_device_path PRIVATE UNDULA_DEVICE_PATH)
  undula_optimise_less(undula_device_path 0)
endif()
