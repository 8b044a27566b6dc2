// A room of 5 m by 4 m by 2.7 m, with an alcove.
SetFactory("OpenCASCADE");

Box(1) = {0, 0, 0, 5, 4, 2.7};
Box(2) = {5, 0, 0, 1.2, 1.8, 2.7};
BooleanUnion(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};

e = 1e-3;
Physical Volume("air")      = {3};
Physical Surface("ceiling") = Surface In BoundingBox{-1, -1, 2.7 - e, 7, 5, 2.7 + e};

Mesh.MeshSizeMax = 0.5;
