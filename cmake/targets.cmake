set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_library(undula_options INTERFACE)
target_include_directories(undula_options INTERFACE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
target_compile_options(undula_options INTERFACE -Wall -Wextra -Wshadow $<$<BOOL:${UNDULA_WERROR}>:-Werror>)

# undula_stage(NAME SOURCES file... [USES target...]) builds one folder as the library undula_NAME.
function(undula_stage name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES")
  add_library(undula_${name} STATIC ${arg_SOURCES})
  target_link_libraries(undula_${name} PUBLIC undula_options ${arg_USES})
endfunction()

# undula_compile_together(TARGET) compiles the target's sources as one unit, so that their headers are parsed once.
# Names in their unnamed namespaces must then differ. A twin target, which is never built, keeps each source in
# compile_commands.json for editors and clang-tidy.
function(undula_compile_together target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  get_target_property(sources ${target} SOURCES)
  get_target_property(libraries ${target} LINK_LIBRARIES)
  add_library(${target}_separately OBJECT EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(${target}_separately PRIVATE ${libraries})
endfunction()
