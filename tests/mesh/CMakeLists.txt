undula_tests(mesh SOURCES gmsh_test.cpp msh_reader_test.cpp topology_test.cpp user_mesh_test.cpp USES undula_mesh)
undula_compile_together(mesh_tests)
add_subdirectory(domain)
