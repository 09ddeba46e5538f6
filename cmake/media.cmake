# From a medium's header to its entry in the list of media.

# undula_medium(TYPE HEADER) builds the medium that the header defines as TYPE into Undula.
function(undula_medium type header)
  cmake_path(ABSOLUTE_PATH header NORMALIZE)
  set_property(GLOBAL APPEND PROPERTY undula_media ${type})
  set_property(GLOBAL PROPERTY undula_header_of_${type} ${header})
endfunction()

# undula_list_built_in_media(TARGET) writes the header by which the target's sources know those media.
function(undula_list_built_in_media target)
  get_property(types GLOBAL PROPERTY undula_media)
  foreach(type ${types})
    get_property(header GLOBAL PROPERTY undula_header_of_${type})
    file(RELATIVE_PATH header ${PROJECT_SOURCE_DIR} ${header})
    string(APPEND includes "#include \"${header}\"\n")
    string(APPEND visits "  visit(${type}{});\n")
  endforeach()
  configure_file(${PROJECT_SOURCE_DIR}/cmake/built_in_media.hpp.in ${PROJECT_BINARY_DIR}/generated/built_in_media.hpp)
  target_include_directories(${target} PRIVATE ${PROJECT_BINARY_DIR}/generated)
endfunction()
