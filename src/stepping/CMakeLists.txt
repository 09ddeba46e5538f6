undula_stage(stepping
  SOURCES lanczos.cpp relaxation.cpp stepper.cpp time_scheme.cpp wave_fields.cpp
  USES undula_survey)
