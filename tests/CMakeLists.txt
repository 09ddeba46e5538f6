find_package(GTest REQUIRED)
include(GoogleTest)

# On a machine without the build's GPU, a test that asks for it counts as skipped.
if(UNDULA_GPU)
  set(skip_without_gpu SKIP_REGULAR_EXPRESSION "no GPU was found|SKIPPED")
endif()

# undula_tests(NAME [NUMERIC] SOURCES file... USES target...) builds NAME_tests, optimised only if the tests do much
# arithmetic themselves. Suites named Slow* are left out of quick runs.
# Each test gets one thread, so that ctest can run several side by side.
function(undula_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "NUMERIC" "" "SOURCES;USES")
  add_executable(${name}_tests ${arg_SOURCES})
  target_link_libraries(${name}_tests PRIVATE ${arg_USES} GTest::gmock GTest::gtest_main)
  undula_compile_together(${name}_tests)
  undula_optimise_less(${name}_tests $<BOOL:${arg_NUMERIC}>)
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1 ${skip_without_gpu})
endfunction()

foreach(folder base element model survey mesh planning case exact kernels fem fdm trefftz nonconforming io driver cli)
  add_subdirectory(${folder})
endforeach()
