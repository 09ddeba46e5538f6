undula_stage(fem
  SOURCES diagnosis.cpp discretisation.cpp domain_sizing.cpp element_choice.cpp element_model.cpp finite_elements.cpp
          locate.cpp meshed_case.cpp numbering.cpp partition.cpp pictures.cpp resolution.cpp skeleton.cpp spectrum.cpp
          survey.cpp
  USES undula_domain undula_element undula_kernels undula_mesh undula_model undula_stepping)
