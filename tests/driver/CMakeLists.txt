undula_tests(driver SOURCES run_test.cpp USES undula_driver undula_exact)
