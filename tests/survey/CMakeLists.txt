undula_tests(survey SOURCES wavelet_test.cpp USES undula_planning undula_case)
