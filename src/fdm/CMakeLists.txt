find_package(OpenMP REQUIRED COMPONENTS CXX)

undula_stage(grid_kernels SOURCES grid_fields.cpp pml_strips.cpp sweep.cpp)
target_link_libraries(undula_grid_kernels PRIVATE OpenMP::OpenMP_CXX undula_simd_options undula_grid)

undula_stage(grid SOURCES grid.cpp sinc.cpp stencil.cpp stretches.cpp USES undula_planning)

undula_stage(fdm SOURCES averaged_material.cpp axis_filter.cpp finite_differences.cpp grid_choice.cpp
                         grid_model.cpp grid_operators.cpp grid_pml.cpp grid_settings.cpp
             USES undula_grid undula_grid_kernels undula_model)
