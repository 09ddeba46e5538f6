undula_tests(domain SOURCES geometry_test.cpp sizing_test.cpp USES undula_domain)
