// A square kilometre. The case's `size` sets the cells.
Point(1) = {0, -1000, 0};
Point(2) = {1000, -1000, 0};
Point(3) = {1000, 0, 0};
Point(4) = {0, 0, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
