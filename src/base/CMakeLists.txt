undula_stage(base SOURCES suggestion.cpp USES fmt::fmt)
