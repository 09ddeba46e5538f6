undula_stage(model
  SOURCES biot.cpp delaunay.cpp material.cpp plane_waves.cpp scattered_heights.cpp shape_checks.cpp surface.cpp
          validity.cpp value_checks.cpp water.cpp
  USES undula_media Eigen3::Eigen)
