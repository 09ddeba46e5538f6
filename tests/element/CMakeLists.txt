undula_tests(element SOURCES reference_element_test.cpp USES undula_element)
