undula_stage(domain
  SOURCES cut.cpp domain_mesher.cpp editable_mesh.cpp fill.cpp improve.cpp layer_stack.cpp outline.cpp seams.cpp
          size_grid.cpp
  USES undula_mesh undula_model)
