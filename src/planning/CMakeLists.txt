undula_stage(planning
  SOURCES error_budget.cpp job_size.cpp porous_waves.cpp surface_waves.cpp time_choice.cpp pml/open_domain.cpp
          pml/pml.cpp pml/solid_sides.cpp
  USES undula_mesh undula_stepping)
