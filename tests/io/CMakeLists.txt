undula_tests(io SOURCES result_test.cpp USES undula_io HDF5::HDF5)
