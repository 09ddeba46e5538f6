undula_tests(terminal SOURCES terminal_test.cpp USES undula_terminal)

undula_tests(cli SOURCES command_test.cpp USES undula_io)
target_compile_definitions(cli_tests PRIVATE UNDULA_PROGRAM="$<TARGET_FILE:undula_cli>")
add_dependencies(cli_tests undula_cli)

add_test(NAME Python.PassesItsTests COMMAND ${test_python} -B -m pytest -q -p no:cacheprovider
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/python)
set_tests_properties(Python.PassesItsTests PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)

# Surveys, signals and SEG-Y, which another reader than ours must understand.
add_test(NAME SlowProgram.RunsSurveys COMMAND ${test_python} -B -m pytest -q -p no:cacheprovider tests/program
         --ignore tests/program/test_ranks.py
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/python)
set_tests_properties(SlowProgram.RunsSurveys PROPERTIES
                     ENVIRONMENT "OMP_NUM_THREADS=1;UNDULA_PROGRAM=$<TARGET_FILE:undula_cli>")

if(UNDULA_MPI)
  add_test(NAME SlowProgram.RunsOnSeveralRanks
           COMMAND ${test_python} -B -m pytest -q -p no:cacheprovider tests/program/test_ranks.py
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/python)
  set_tests_properties(SlowProgram.RunsOnSeveralRanks PROPERTIES PROCESSORS 2 ENVIRONMENT
                       "OMP_NUM_THREADS=1;UNDULA_PROGRAM=$<TARGET_FILE:undula_cli>;UNDULA_MPIRUN=${MPIEXEC_EXECUTABLE}")
endif()
