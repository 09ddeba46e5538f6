undula_stage(exact SOURCES exact_result.cpp full_space.cpp half_spaces.cpp layered_shte.cpp solid_half_space.cpp
  solid_traces.cpp spectra.cpp uniform.cpp USES undula_planning)
# Careful complex division guards against an overflow that these numbers cannot reach, and is slow.
target_compile_options(undula_exact PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
