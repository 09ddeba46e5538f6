undula_tests(media SOURCES elliptic_test.cpp medium_test.cpp USES undula_driver undula_exact)
undula_medium(Elliptic elliptic.hpp ONLY_IN media_tests)
if(NOT UNDULA_GPU) # hipcc 5.2 runs out of registers for a kernel that it does not optimise
  undula_optimise_less(Elliptic_medium 0)
endif()
