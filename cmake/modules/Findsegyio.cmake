# Gives the target segyio::segyio. Debian 12 ships segyio's own CMake package without the location of the library.
find_path(segyio_INCLUDE_DIR segyio/segy.h)
find_library(segyio_LIBRARY segyio)
mark_as_advanced(segyio_INCLUDE_DIR segyio_LIBRARY)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(segyio REQUIRED_VARS segyio_LIBRARY segyio_INCLUDE_DIR)

if(segyio_FOUND AND NOT TARGET segyio::segyio)
  add_library(segyio::segyio UNKNOWN IMPORTED)
  set_target_properties(segyio::segyio PROPERTIES
    IMPORTED_LOCATION ${segyio_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${segyio_INCLUDE_DIR})
endif()
