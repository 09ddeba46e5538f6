undula_tests(planning SOURCES time_choice_test.cpp USES undula_planning undula_case)
