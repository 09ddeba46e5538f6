find_package(GTest REQUIRED)
include(GoogleTest)

# On a machine without the build's GPU, a test that asks for it counts as skipped.
if(UNDULA_GPU)
  set(skip_without_gpu SKIP_REGULAR_EXPRESSION "no GPU was found|SKIPPED")
endif()

# undula_tests(NAME [NUMERIC] SOURCES file... USES target...) builds NAME_tests, optimised only if the tests do much
# arithmetic themselves. Suites named Slow* are left out of quick runs, and those named VerySlow* out of CI's default
# run too. Each test gets one thread, so that ctest can run several side by side.
function(undula_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "NUMERIC" "" "SOURCES;USES")
  add_executable(${name}_tests ${arg_SOURCES})
  target_link_libraries(${name}_tests PRIVATE ${arg_USES} GTest::gmock GTest::gtest_main)
  undula_compile_together(${name}_tests)
  undula_optimise_less(${name}_tests $<BOOL:${arg_NUMERIC}>)
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1 ${skip_without_gpu})
endfunction()

# The Python tests run on an interpreter that has their modules, which need not be the first on PATH.
foreach(python $ENV{UNDULA_PYTHON} python3 /usr/bin/python3)
  set(test_python ${python})
  execute_process(COMMAND ${python} -B -P -c "import h5py, matplotlib, pytest, segyio"
                  RESULT_VARIABLE status ERROR_QUIET)
  if(status EQUAL 0)
    break()
  endif()
endforeach()

add_test(NAME Includes.PointOneWay COMMAND ${test_python} -B check_includes.py ${PROJECT_SOURCE_DIR}
         WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

foreach(folder support base element media model survey mesh planning geography case case/earthquake exact kernels fem
               fdm trefftz nonconforming io driver inversion cli)
  add_subdirectory(${folder})
endforeach()
