// gmsh -3 octant.geo
// An eighth of the unit ball. Its flat sides are planes of symmetry for the ball's slowest modes.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1, 0, Pi / 2, Pi / 2};
Mesh.MeshSizeMax = 0.16;
Physical Volume("ball") = {1};
Physical Surface("round") = {1};
Physical Surface("equator") = Surface In BoundingBox{-1, -1, -0.01, 2, 2, 0.01};
