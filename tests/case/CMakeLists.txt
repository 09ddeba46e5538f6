undula_tests(case SOURCES case_test.cpp point_table_test.cpp USES undula_case)
