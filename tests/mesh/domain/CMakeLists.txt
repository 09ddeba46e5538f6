undula_tests(domain NUMERIC SOURCES geometry_test.cpp lattice_test.cpp sizing_test.cpp USES undula_domain)
