undula_stage(base
  SOURCES fourier.cpp memory.cpp process.cpp suggestion.cpp temporary_folder.cpp text.cpp
  USES fmt::fmt)
