// A water tank of 0.6 m by 0.4 m with a round lens of rubber, a steel plate
// and a piston in the left wall.
SetFactory("OpenCASCADE");

Rectangle(1) = {0, -0.2, 0, 0.6, 0.4};
Disk(2)      = {0.22, 0, 0, 0.09};
Rectangle(3) = {0.46, 0.04, 0, 0.015, 0.11};
Point(101)   = {0, -0.08, 0};
Point(102)   = {0, 0.08, 0};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{3}; Delete;};
BooleanFragments{Surface{4, 2}; Delete;}{Point{101, 102}; Delete;}

// Booleans renumber, so the groups are picked by their places.
e = 1e-3;
lens()  = Surface In BoundingBox{0.1, -0.1, -e, 0.32, 0.1, e};
water() = Surface{:};
water() -= lens();
Physical Surface("water", 1) = water();
Physical Surface("lens", 2)  = lens();
Physical Curve("piston", 3)  = Curve In BoundingBox{-e, -0.09, -e, e, 0.09, e};
Physical Curve("plate", 4)   = Curve In BoundingBox{0.45, 0, -e, 0.5, 0.16, e};

Mesh.MeshSizeMax = 0.004;
