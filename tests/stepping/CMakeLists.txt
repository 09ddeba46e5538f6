undula_tests(stepping SOURCES stepping_test.cpp wavelet_test.cpp USES undula_stepping)
