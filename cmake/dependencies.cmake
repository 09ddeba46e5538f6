find_package(CLI11 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(tomlplusplus REQUIRED)

include(${CMAKE_CURRENT_LIST_DIR}/kokkos.cmake) # only kernels/ links Kokkos::kokkos
