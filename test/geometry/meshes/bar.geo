// gmsh -3 -format msh22 bar.geo
// Two blocks of 1 x 1 in section, which meet at x = 0.8.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 0.8, 1, 1};
Box(2) = {0.8, 0, 0, 1.2, 1, 1};
Coherence;
MeshSize{:} = 0.6;
Physical Volume("short") = {1};
Physical Volume("long") = {2};
Physical Volume("first") = {1};
Physical Surface("left") = Surface In BoundingBox{-0.1, -1, -1, 0.1, 2, 2};
Physical Surface("right") = Surface In BoundingBox{1.9, -1, -1, 2.1, 2, 2};
Physical Surface("ends") = {Physical Surface{4}, Physical Surface{5}};
