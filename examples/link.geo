// Half of a steel link with a hole, in millimetres. Mesh it with `gmsh -2 link.geo`.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 60, 15};
Disk(2) = {30, 0, 0, 6};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Physical Surface("steel") = {3};
Physical Curve("wall") = Curve In BoundingBox{-1, -1, -1, 1, 16, 1};
Physical Curve("symmetry") = Curve In BoundingBox{-1, -1, -1, 61, 1, 1};
Physical Curve("end") = Curve In BoundingBox{59, -1, -1, 61, 16, 1};
Mesh.MeshSizeMax = 0.6;
