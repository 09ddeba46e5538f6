undula_tests(exact SOURCES exact_test.cpp solid_test.cpp USES undula_exact undula_io undula_case)
