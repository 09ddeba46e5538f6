include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# A Kokkos or an HDF5 from a module or Spack is then found without that environment.
set_target_properties(undula_cli undula_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

# These two places are fixed, because src/cli/python.cpp finds the second from the first.
install(TARGETS undula_cli DESTINATION bin)
install(DIRECTORY python/undula DESTINATION share/undula/python PATTERN __pycache__ EXCLUDE)

install(TARGETS undula_library EXPORT undula INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/undula TYPE INCLUDE)

# The library brings no dependency to its users, so the exported target is the whole configuration.
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/undula)
install(EXPORT undula NAMESPACE undula:: FILE undulaConfig.cmake DESTINATION ${config_folder})
write_basic_package_version_file(undulaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/undulaConfigVersion.cmake DESTINATION ${config_folder})

install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs examples TYPE DOC REGEX "/examples/.*\\.(h5|png|xdmf)$|__pycache__" EXCLUDE)
