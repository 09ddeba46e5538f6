undula_tests(fdm SOURCES absorbing_test.cpp finite_differences_test.cpp gridded_material_test.cpp
             USES undula_driver undula_exact)
