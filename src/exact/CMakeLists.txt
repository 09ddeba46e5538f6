undula_stage(exact SOURCES exact_result.cpp half_spaces.cpp uniform.cpp USES undula_mesh undula_stepping)
