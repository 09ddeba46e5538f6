undula_stage(model
  SOURCES biot.cpp delaunay.cpp material.cpp plane_waves.cpp scattered_heights.cpp surface.cpp validity.cpp water.cpp
  USES undula_media Eigen3::Eigen)
