undula_tests(stepping SOURCES stepping_test.cpp USES undula_stepping)
