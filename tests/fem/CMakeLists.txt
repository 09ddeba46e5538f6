undula_tests(fem NUMERIC SOURCES convergence_test.cpp stepper_test.cpp USES undula_fem)
