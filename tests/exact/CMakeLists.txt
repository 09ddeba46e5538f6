undula_tests(exact SOURCES exact_test.cpp USES undula_exact)
