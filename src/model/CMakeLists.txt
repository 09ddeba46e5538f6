undula_stage(model SOURCES delaunay.cpp scattered_heights.cpp surface.cpp USES undula_base Eigen3::Eigen)
