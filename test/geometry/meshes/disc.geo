// gmsh -2 -save_parametric disc.geo
// The unit disc in the plane y = 2, with a core of half its radius.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Disk(2) = {0, 0, 0, 0.5};
Coherence;
Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} { Surface{:}; }
Translate {0, 2, 0} { Surface{:}; }
Mesh.MeshSizeMax = 0.25;
Physical Surface("core", 1) = {2};
Physical Surface(7) = {3};
Physical Surface("whole disc", 8) = {2, -3};
Physical Curve("rim", 1) = CombinedBoundary{ Surface{:}; };
Physical Curve("membrane", 2) = Boundary{ Surface{2}; };
