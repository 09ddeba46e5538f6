# What the readers in case/ and the writers in io/ share.
undula_stage(formats SOURCES hdf5.cpp segy_header.cpp segy_reader.cpp USES undula_base)
target_link_libraries(undula_formats PRIVATE HDF5::HDF5)
undula_optimise_less(undula_formats 1)
undula_sanitize_more(undula_formats)
