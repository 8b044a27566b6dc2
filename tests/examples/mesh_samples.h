#ifndef GOSM_TESTS_EXAMPLES_MESH_SAMPLES_H
#define GOSM_TESTS_EXAMPLES_MESH_SAMPLES_H

// One mesh in each format that has a parser of ours: two unit squares or cubes
// side by side along x. Where the format has groups, they are the regions 1 and
// 2, and the boundary 7 is at x = 0.
namespace samples
{
  const char *const abaqus = R"(*Heading
speed = 343
*Node, nset=Left
1, , 0.
4, , 1.
*Node
2, 1., 0.
3, 2., 0.
5, 1., 1.D0
6, 2., 1.
*Element, type=AC2D4, elset=EB1
1, 1, 2,
5, 4
*Element, type=AC2D4, elset=EB2
2, 2, 3, 6, 5,
*Elset, elset=First, generate, internal
1, 1, 1
*Surface, name=SS7
First, S4
)";

  const char *const comsol = R"(# Two objects
0 1
2 5 mesh1 4 sel1
2 3 obj 3 obj
0 0 1
4 Mesh # class
2 # version
2 # sdim
6 1
0 0  1 0  2 0  0 1  1 1  2 1
2 # types
3 edg
2 2
1 4
3 6
2 2 # parameters
0 1
0.5 1
2 7 0
2 # up and down
0 1
2 0
4 quad
4 2
1 2 4 5
2 3 5 6
4 0
2 1 2
0
0 0 1
9 Selection # class
0
8 Tür # 12
5 mesh1
1 2 0 7
)";

  const char *const medit = R"(MeshVersionFormatted 2
Dimension 3
Vertices 12
0 0 0 0  1 0 0 0  2 0 0 0  0 1 0 0  1 1 0 0  2 1 0 0
0 0 1 0  1 0 1 0  2 0 1 0  0 1 1 0  1 1 1 0  2 1 1 0
Corners 1
1
Quadrilaterals 1
1 4 10 7 7
Hexahedra 1
1 2 5 4 7 8 11 10 1
Prisms 2
2 3 6 8 9 12 2
2 6 5 8 12 11 2
End
)";

  const char *const mfem = R"(MFEM mesh v1.3
dimension 2
elements 2
1 3 0 1 4 3
2 3 1 2 5 4
attribute_sets 1
"all air" 2 1 2
boundary 1
7 1 0 3
vertices 6
nodes
FiniteElementSpace
FiniteElementCollection: H1_2D_P2
VDim: 2
Ordering: 1
0 0  1 0  2 0  0 1  1 1  2 1
0.5 0  1 0.5  0.5 1  0 0.5  1.5 0  2 0.5  1.5 1  0.5 0.5  1.5 0.5
mfem_mesh_end
)";

  // System 5 is moved and turned. 6 is cylindrical, and rests on 5. 8 is
  // spherical, and given by grid points.
  const char *const nastran = R"(SOL 108
CEND
begin bulk
$ small, large and free fields
GRID    1               0.      0.      0.
GRID*   2                               1.              0.              *A
*A      0.
grid,4,,,1.,0.
GRID,5,,1.,10.-1,0.
GRID	7		0.	0.	1.
GRID,8,,1.,0.,1.
GRID,10,,0.,1.,1.
GRID,11,,1.,1.,1.
CORD2R,5,,3.,0.,0.,3.,0.,1.,+B
+B,3.,1.,0.
CORD2C,6,5,0.,1.,0.,0.,1.,1.
,1.,1.,0.
CORD1S,8,8,11,2
GRID,3,5,0.,1.,0.
GRID,6,6,1.,0.,0.
GRID,9,8,1.,90.,-90.
GRID,12,6,1.,0.,1.
CHEXA   1       1       1       2       5       4       7       8
        11      10
chexa,2,,2,3,6,5,8,9,12,11
CAABSF  3       7       1       4       10      7
PSOLID  1       1
ENDDATA
)";

  const char *const netgen = R"(# Mixed shapes
mesh3d
dimension
2
geomtype
0
surfaceelements
3
2 1 0 0 4 1 2 5 4
2 2 0 0 3 2 3 6
2 2 0 0 3 2 6 5
edgesegmentsgi2
2
7 0 1 4 -1 -1 1 0 1 0 1 1
8 0 3 6 -1 -1 2 0 2 0 2 1
points
6
0 0 0
1 0 0
2 0 0
0 1 0
1 1 0
2 1 0
materials
2
1 air
2 open foam
bcnames
2
7 ends
8 ends
face_colours
1
2 0 1 0
endmesh
csgsurfaces 0
)";

  const char *const tecplot = R"(TITLE = "A zone"
VARIABLES = "p", "X [m]", "Y [m]"
ZONE T="zone", N=6, E=3, DATAPACKING=BLOCK, ZONETYPE=FEQUADRILATERAL
9 9 9 9 9 9
0, 1, 2, 0, 1, 2
0 0 0 1 1 1
1 2 5 4
2 3 6 6
2 6 5 5
)";

  const char *const ucd = R"(# Triangles too
6 4 0 0 0
1 0 0 0
2 1 0 0
3 2 0 0
4 0 1 0
5 1 1 0
60 2 1 0
1 1 quad 1 2 5 4
2 2 tri 2 3 60
3 2 tri 2 60 5
4 7 line 1 4
)";

  const char *const unv = R"(    -1
   164
         1  SI         2
  1.0D+0  1.0D+0  1.0D+0
  2.7315D+2
    -1
    -1
  2420
         1
Part
         1         0         0
Global
 1 0 0
 0 1 0
 0 0 1
 0 0 0
    -1
    -1
  2411
 1 1 1 11
 0 0 0
 2 1 1 11
 1 0 0
 3 1 1 11
 2 0 0
 4 1 1 11
 0 1 0
 5 1 1 11
 1 1 0
 6 1 1 11
 2 1 0
    -1
    -1
  2412
 1 11 2 1 7 2
 0 1 1
 1 4
 2 11 2 1 7 2
 0 1 1
 3 6
 3 44 2 1 7 4
 1 2 5 4
 4 94 2 1 7 4
 2 3 6 5
    -1
    -1
  2467
 7 0 0 0 0 0 0 1
way in
 8 1 0 0
 1 0 0 0 0 0 0 1
air
 8 3 0 0
 3 0 0 0 0 0 0 2
2
 7 1 0 0 8 4 0 0
    -1
)";

  const char *const vtk = R"(# vtk DataFile Version 5.1
Two pixels
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 6 float
0 0 0  1 0 0  2 0 0  0 1 0  1 1 0  2 1 0
METADATA
INFORMATION 0

CELLS 4 10
OFFSETS vtktypeint64
0 4 8 10
CONNECTIVITY vtktypeint64
0 1 3 4  1 2 5 4  0 3
CELL_TYPES 3
8 7 4
CELL_DATA 3
SCALARS Attribute double
LOOKUP_TABLE default
0 0 0
VECTORS flow float
1 0 0  1 0 0  1 0 0
FIELD FieldData 2
my%20zones 1 3 int
1 2 7
speed 1 3 double
1.5 nan 2
)";

  const char *const xda = R"(DEAL 003:003
2 # elements
6 # nodes
8
0
65536
1
5
2
Id
Title
0 1 4 3
1 2 5 4
0 0 0  1 0 0  2 0 0  0 1 0  1 1 0  2 1 0
)";
} // namespace samples

#endif
