undula_stage(case
  SOURCES case.cpp tables/point_table.cpp tables/series_table.cpp tables/table_columns.cpp tables/table_rows.cpp
          tables/table_values.cpp toml/document.cpp toml/fields.cpp toml/overrides.cpp toml/placement.cpp
          toml/read_earthquakes.cpp toml/read_electric_boundaries.cpp toml/read_geography.cpp
          toml/read_initial.cpp toml/read_material.cpp toml/read_model.cpp
          toml/read_output.cpp toml/read_rock.cpp toml/read_shots.cpp toml/read_solver.cpp toml/read_sources.cpp
          toml/read_surface.cpp toml/read_survey.cpp toml/read_wavelet.cpp toml/to_toml.cpp toml/write_sources.cpp
          toml/write_wavelet.cpp
  USES undula_formats undula_geography undula_planning)
add_subdirectory(earthquake)
add_subdirectory(grid)
add_subdirectory(segy)
target_link_libraries(undula_case PRIVATE tomlplusplus::tomlplusplus HDF5::HDF5)
undula_optimise_less(undula_case 1)
undula_sanitize_more(undula_case)
