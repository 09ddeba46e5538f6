undula_stage(case
  SOURCES case.cpp document.cpp fields.cpp overrides.cpp point_table.cpp read_model.cpp read_output.cpp read_solver.cpp
          read_survey.cpp read_surface.cpp table_columns.cpp table_rows.cpp to_toml.cpp
  USES undula_base)
target_link_libraries(undula_case PRIVATE tomlplusplus::tomlplusplus)
undula_optimise_less(undula_case 1)
