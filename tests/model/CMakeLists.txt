undula_tests(model SOURCES surface_test.cpp USES undula_model)
