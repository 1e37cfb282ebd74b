SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 0.3, 1};
Rectangle(2) = {0.3, 0, 0, 1.7, 1};
Point(20) = {1.2, 0, 0};
Point(21) = {1.2, 0.4, 0};
Line(20) = {20, 21};
BooleanFragments{ Surface{1, 2}; Curve{20}; Delete; }{}
Physical Surface("grip") = {1};
Physical Surface("plate") = {2};
Physical Curve("crack") = Curve In BoundingBox{1.19, -0.01, -1, 1.21, 0.41, 1};
Physical Curve("end") = Curve In BoundingBox{1.99, -0.01, -1, 2.01, 1.01, 1};
Mesh.MeshSizeMax = 0.06;
