undula_tests(fdm SOURCES finite_differences_test.cpp gridded_material_test.cpp pml_test.cpp
             USES undula_driver undula_exact)
