undula_tests(kernels NUMERIC SOURCES fused_update_test.cpp USES undula_fem)
