undula_tests(support SOURCES compare_test.cpp USES undula_options)
