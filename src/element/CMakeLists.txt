undula_stage(element SOURCES catalogue.cpp facets.cpp polynomials.cpp reference_element.cpp stiffness_rules.cpp USES Eigen3::Eigen)

add_executable(generate_elements generator/linear_program.cpp generator/main.cpp generator/factored_gradient.cpp
                                 generator/stiffness_writer.cpp generator/symmetry.cpp)
target_link_libraries(generate_elements PRIVATE undula_element fmt::fmt)
undula_compile_together(generate_elements)
undula_optimise_less(generate_elements 1)
