undula_stage(geography SOURCES east_north_up.cpp geotiff.cpp projection.cpp terrain.cpp USES undula_survey)
target_link_libraries(undula_geography PRIVATE GeoTIFF::GeoTIFF)
undula_optimise_less(undula_geography 1)
undula_sanitize_more(undula_geography)
