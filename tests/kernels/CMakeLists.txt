undula_tests(kernels SOURCES fused_update_test.cpp USES undula_fem)
