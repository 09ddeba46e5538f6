find_package(OpenMP REQUIRED COMPONENTS CXX)

undula_stage(grid_kernels SOURCES absorbing_strips.cpp grid_fields.cpp sweep.cpp)
target_link_libraries(undula_grid_kernels PRIVATE OpenMP::OpenMP_CXX undula_simd_options undula_grid)

undula_stage(grid SOURCES grid.cpp sinc.cpp stencil.cpp stretches.cpp USES undula_mesh undula_stepping)

undula_stage(fdm SOURCES averaged_material.cpp axis_filter.cpp finite_differences.cpp grid_choice.cpp grid_layer.cpp
                         grid_model.cpp grid_operators.cpp
             USES undula_grid undula_grid_kernels undula_model)
