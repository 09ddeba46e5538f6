undula_stage(io
  SOURCES checkpoint_file.cpp compare.cpp field_groups.cpp output_file.cpp partial_file.cpp read_result.cpp
          segy_gather.cpp segy_survey.cpp segy_text.cpp write_result.cpp xdmf.cpp
  USES undula_formats undula_planning)
target_link_libraries(undula_io PRIVATE HDF5::HDF5)
undula_optimise_less(undula_io 1)
undula_sanitize_more(undula_io)
