undula_stage(mesh
  SOURCES boundaries.cpp gmsh.cpp locate.cpp located_points.cpp msh_reader.cpp parts.cpp refine.cpp topology.cpp
          user_mesh.cpp msh/builder.cpp msh/cursor.cpp msh/element_type.cpp msh/version2.cpp msh/version4.cpp
          user/boundary.cpp user/cells.cpp user/checks.cpp user/groups.cpp user/source.cpp
  USES undula_survey)
