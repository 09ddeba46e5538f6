undula_tests(survey SOURCES stations_test.cpp wavelet_test.cpp USES undula_planning undula_case)
