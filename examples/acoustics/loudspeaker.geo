// Half the cross-section of a driver of 130 mm in a round cabinet, which is
// 200 mm wide and 150 mm deep. The x axis points forward.
SetFactory("OpenCASCADE");

Rectangle(1) = {-0.25, 0, 0, 0.4, 0.2};
Rectangle(2) = {-0.15, 0, 0, 0.15, 0.1};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Point(101) = {0, 0.065, 0};
BooleanFragments{Surface{3}; Delete;}{Point{101}; Delete;}

e = 1e-4;
cone()    = Curve In BoundingBox{-e, -e, -e, e, 0.065 + e, e};
cabinet() = Curve In BoundingBox{-0.15 - e, -e, -e, e, 0.1 + e, e};
cabinet() -= cone();
Physical Surface("air")   = Surface{:};
Physical Curve("cone")    = cone();
Physical Curve("cabinet") = cabinet();

Mesh.MeshSizeMax = 0.008;
