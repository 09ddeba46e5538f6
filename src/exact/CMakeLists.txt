undula_stage(exact SOURCES uniform.cpp USES undula_stepping)
