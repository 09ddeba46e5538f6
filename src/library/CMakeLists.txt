# Built only where it is linked, but always there for clang-tidy.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_library(undula_cpu_check OBJECT EXCLUDE_FROM_ALL cpu_check.cpp)
  target_link_libraries(undula_cpu_check PRIVATE undula_options)
  target_compile_options(undula_cpu_check PRIVATE -march=x86-64)
  set_target_properties(undula_cpu_check PROPERTIES POSITION_INDEPENDENT_CODE ON)
endif()

# undula_check_cpu(TARGET) makes a program or a shared library refuse a CPU that its kernels would crash on.
function(undula_check_cpu target)
  if(UNDULA_X86_64_V3)
    target_link_libraries(${target} PRIVATE undula_cpu_check)
  endif()
endfunction()

# The objects that define what include/undula/ declares, and from the other folders all that these need.
add_library(undula_library SHARED
  $<TARGET_OBJECTS:undula_case> $<TARGET_OBJECTS:undula_io> $<TARGET_OBJECTS:undula_driver>)
add_library(undula::undula ALIAS undula_library)
target_link_libraries(undula_library PRIVATE undula_driver)
target_include_directories(undula_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(undula_library INTERFACE cxx_std_17)
undula_check_cpu(undula_library)

set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_options(undula_library PRIVATE -Wl,--version-script=${exports})
# The soname rises whenever a public struct grows, so that a program built against the smaller one is built again.
set_target_properties(undula_library PROPERTIES
  OUTPUT_NAME undula EXPORT_NAME undula LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${exports}
  SOVERSION 1)
