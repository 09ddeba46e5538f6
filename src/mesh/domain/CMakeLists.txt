undula_stage(domain
  SOURCES corners.cpp cut.cpp domain_mesher.cpp editable_mesh.cpp fill.cpp fit_heights.cpp frontal.cpp improve.cpp
          lattice.cpp layer_stack.cpp outline.cpp seams.cpp size_grid.cpp slivers.cpp triangulation.cpp
  USES undula_mesh undula_model)
