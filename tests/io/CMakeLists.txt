undula_tests(io SOURCES checkpoint_test.cpp fields_test.cpp result_test.cpp USES undula_io HDF5::HDF5)
