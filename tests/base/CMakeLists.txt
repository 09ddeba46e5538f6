undula_tests(base SOURCES text_test.cpp USES undula_base)
