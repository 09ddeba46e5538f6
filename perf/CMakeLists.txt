foreach(program cell_kinds exact_traces throughput tolerance_sweep traffic)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE undula_bench)
endforeach()
