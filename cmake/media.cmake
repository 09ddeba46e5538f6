# From a medium's header to its kernels, and to its entry in the list of media.

set(undula_generated ${PROJECT_BINARY_DIR}/generated)

# undula_medium(TYPE HEADER [ONLY_IN program]) adds the medium that the header defines as undula::TYPE: to Undula itself,
# from src/media/CMakeLists.txt, or else only to that program.
function(undula_medium type header)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "ONLY_IN" "")
  cmake_path(ABSOLUTE_PATH header NORMALIZE)
  file(RELATIVE_PATH header ${PROJECT_SOURCE_DIR} ${header})
  foreach(dimension 2 3)
    list(APPEND sources ${undula_generated}/${type}_${dimension}d.cpp)
    configure_file(${PROJECT_SOURCE_DIR}/cmake/medium_kernels.cpp.in ${undula_generated}/${type}_${dimension}d.cpp)
  endforeach()
  if(NOT arg_ONLY_IN)
    set_property(GLOBAL APPEND PROPERTY undula_media_kernels ${sources})
    set_property(GLOBAL APPEND_STRING PROPERTY undula_media_includes "#include \"${header}\"\n")
    set_property(GLOBAL APPEND_STRING PROPERTY undula_media_visits "  visit(${type}{});\n")
    return()
  endif()
  configure_file(${PROJECT_SOURCE_DIR}/cmake/added_medium.cpp.in ${undula_generated}/${type}_added.cpp)
  add_library(${type}_medium OBJECT ${sources} ${undula_generated}/${type}_added.cpp)
  add_dependencies(${type}_medium undula_elements)
  target_include_directories(${type}_medium SYSTEM PRIVATE ${undula_generated})
  target_link_libraries(${type}_medium PRIVATE undula_options undula_device_options)
  undula_sanitize_less(${sources})
  target_link_libraries(${arg_ONLY_IN} PRIVATE ${type}_medium)
endfunction()

# undula_list_built_in_media(TARGET) writes the header by which sources know the media that have been added so far.
function(undula_list_built_in_media target)
  get_property(includes GLOBAL PROPERTY undula_media_includes)
  get_property(visits GLOBAL PROPERTY undula_media_visits)
  configure_file(${PROJECT_SOURCE_DIR}/cmake/built_in_media.hpp.in ${undula_generated}/built_in_media.hpp)
  target_include_directories(${target} PRIVATE ${undula_generated})
endfunction()

# undula_sanitize_less(SOURCE...) is for a medium's kernels. Checks on each of their thousands of temporaries would
# double the time to compile them. Bounds are still checked.
function(undula_sanitize_less)
  if(CMAKE_BUILD_TYPE STREQUAL "Debug" AND CMAKE_CXX_FLAGS_DEBUG MATCHES "-fsanitize=address")
    set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS
      "-fno-sanitize=null,alignment,object-size,pointer-overflow,vptr;-fno-sanitize-address-use-after-scope")
  endif()
endfunction()
