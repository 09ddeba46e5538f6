undula_stage(terminal SOURCES terminal.cpp USES undula_base)

add_executable(undula_cli check.cpp compare.cpp main.cpp run.cpp)
target_link_libraries(undula_cli PRIVATE undula_case undula_driver undula_io undula_terminal CLI11::CLI11)
set_target_properties(undula_cli PROPERTIES OUTPUT_NAME undula RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# CLI11 is slow to optimise, and nothing in main.cpp needs speed.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
