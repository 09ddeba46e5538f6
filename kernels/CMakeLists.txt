set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
add_custom_command(OUTPUT ${generated}/elements.hpp COMMAND generate_elements ${generated}/elements.hpp
                   DEPENDS generate_elements COMMENT "Factoring the elements' stiffness")

undula_stage(kernels APART SOURCES device.cpp device_fields.cpp pointwise_update.cpp roofline.cpp
                            tetrahedra.cpp triangles.cpp ${generated}/elements.hpp)
target_include_directories(undula_kernels SYSTEM PRIVATE ${generated})

# What any target that includes Kokkos compiles with.
add_library(undula_device_options INTERFACE)
target_link_libraries(undula_device_options INTERFACE Kokkos::kokkos undula_simd_options)
if("CUDA" IN_LIST Kokkos_DEVICES) # so that device code may call constexpr functions
  target_compile_options(undula_device_options INTERFACE --expt-relaxed-constexpr)
endif()
target_link_libraries(undula_kernels PRIVATE undula_device_options)
