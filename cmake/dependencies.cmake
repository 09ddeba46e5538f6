# The scripts discard a build folder that was made on another machine.
if(NOT EXISTS ${PROJECT_BINARY_DIR}/fingerprint)
  execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/lib/fingerprint OUTPUT_FILE ${PROJECT_BINARY_DIR}/fingerprint)
endif()

list(APPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR}/modules)
find_package(CLI11 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(segyio REQUIRED)
find_package(tomlplusplus REQUIRED)

include(${CMAKE_CURRENT_LIST_DIR}/kokkos.cmake) # only kernels/ links Kokkos::kokkos
