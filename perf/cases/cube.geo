// A cubic kilometre. The case's `size` sets the cells.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, -1000, 1000, 1000, 1000};
