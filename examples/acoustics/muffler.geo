// Half the cross-section of a round muffler, in millimetres. A perforated pipe
// runs through a chamber that is filled with wool.
SetFactory("OpenCASCADE");

Rectangle(1) = {-100, 0, 0, 600, 25};
Rectangle(2) = {0, 25, 0, 400, 55};
BooleanFragments{Surface{1, 2}; Delete;}{}

e = 1e-3;
Physical Surface("pipe")    = Surface In BoundingBox{-101, -e, -e, 501, 25 + e, e};
Physical Surface("wool")    = Surface In BoundingBox{-e, 25 - e, -e, 401, 81, e};
Physical Curve("inlet")     = Curve In BoundingBox{-100 - e, -e, -e, -100 + e, 26, e};
Physical Curve("outlet")    = Curve In BoundingBox{500 - e, -e, -e, 500 + e, 26, e};
Physical Curve("perforate") = Curve In BoundingBox{-e, 25 - e, -e, 400 + e, 25 + e, e};

Mesh.MeshSizeMax = 6;
