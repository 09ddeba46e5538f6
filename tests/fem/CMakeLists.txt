undula_tests(fem SOURCES convergence_test.cpp stepper_test.cpp USES undula_fem)
