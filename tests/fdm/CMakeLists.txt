undula_tests(fdm SOURCES finite_differences_test.cpp USES undula_driver undula_exact)
