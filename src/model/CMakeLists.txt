undula_stage(model
  SOURCES biot.cpp delaunay.cpp scattered_heights.cpp surface.cpp validity.cpp water.cpp
  USES undula_base Eigen3::Eigen)
