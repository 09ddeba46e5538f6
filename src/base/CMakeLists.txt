undula_stage(base SOURCES process.cpp memory.cpp suggestion.cpp temporary_folder.cpp text.cpp USES fmt::fmt)
