undula_stage(model SOURCES delaunay.cpp depths.cpp scattered_heights.cpp stations.cpp surface.cpp
             USES undula_base Eigen3::Eigen)
