foreach(program throughput tolerance_sweep)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE undula_driver undula_exact)
endforeach()
