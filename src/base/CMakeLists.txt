undula_stage(base
  SOURCES fourier.cpp memory.cpp process.cpp suggestion.cpp temporary_folder.cpp text.cpp value_rules.cpp
  USES fmt::fmt)
