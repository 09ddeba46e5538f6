undula_tests(terminal SOURCES terminal_test.cpp USES undula_terminal)

undula_tests(cli SOURCES command_test.cpp USES undula_io)
target_compile_definitions(cli_tests PRIVATE UNDULA_PROGRAM="$<TARGET_FILE:undula_cli>")
add_dependencies(cli_tests undula_cli)
