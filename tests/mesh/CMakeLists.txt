undula_tests(mesh SOURCES gmsh_test.cpp msh_reader_test.cpp topology_test.cpp user_mesh_test.cpp USES undula_mesh)
add_subdirectory(domain)
