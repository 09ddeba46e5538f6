add_library(slab_claims OBJECT slab_test.cpp)
target_link_libraries(slab_claims PUBLIC undula_trefftz undula_case GTest::gmock GTest::gtest_main)
undula_optimise_less(slab_claims 1)

undula_tests(trefftz SOURCES line_test.cpp survey_test.cpp USES slab_claims undula_driver undula_exact)

# A claim of each precision with a GPU's launch shape, on teams of two threads.
if(TARGET undula_slab_device_path)
  add_executable(slab_device_path_tests)
  target_link_libraries(slab_device_path_tests PRIVATE slab_claims undula_slab_device_path)
  gtest_discover_tests(slab_device_path_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       TEST_FILTER Slabs.Reproduce* TEST_SUFFIX .OnTheDevicePath PROPERTIES ENVIRONMENT OMP_NUM_THREADS=2)
endif()
