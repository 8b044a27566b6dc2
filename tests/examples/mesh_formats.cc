// Files of other programs than Gmsh are read whole, or refused with the cause.

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_out.h>

#include <acoustics/model/mesh_tools.h>

#include "measures.h"

namespace
{
  using namespace dealii;
  using namespace mesh_io;

  template <int dim>
  void
  check_grid_in()
  {
    Triangulation<dim> triangulation;
    GridGenerator::subdivided_hyper_cube(triangulation, 2);
    for (const auto &cell : triangulation.active_cell_iterators())
      {
        cell->set_material_id(cell->center()[0] < 0.5 ? 1 : 2);
        if (cell->at_boundary(0))
          cell->face(0)->set_boundary_id(7);
      }
    GridOut out;
    out.set_flags(GridOutFlags::Ucd(false, true));
    out.set_flags(GridOutFlags::Msh(true));
    out.set_flags(GridOutFlags::Vtu(true));
    for (const auto format :
         {GridOut::ucd, GridOut::vtk, GridOut::vtu, GridOut::msh})
      {
        std::ostringstream file;
        out.write(triangulation, file, format);
        const std::string name = "grid" + GridOut::default_suffix(format);
        check_measures(
          text_of(dim, "D deal.II's ", name),
          mesh_of(name, file.str()),
          text_of(dim, "D region 1=0.5 region 2=0.5 left 7 others 0"));
      }
  }


  using Row  = std::vector<int>;
  using Rows = std::vector<Row>;

  // Two unit squares side by side, and the two cubes above them.
  const Rows plane = {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {2, 1}};
  const Rows flat =
    {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}, {0, 1, 0}, {1, 1, 0}, {2, 1, 0}};
  const Rows roof =
    {{0, 0, 0}, {1, 0, 1}, {2, 0, 0}, {0, 1, 0}, {1, 1, 1}, {2, 1, 0}};
  const Rows solid         = {{0, 0, 0},
                              {1, 0, 0},
                              {2, 0, 0},
                              {0, 1, 0},
                              {1, 1, 0},
                              {2, 1, 0},
                              {0, 0, 1},
                              {1, 0, 1},
                              {2, 0, 1},
                              {0, 1, 1},
                              {1, 1, 1},
                              {2, 1, 1}};
  const Rows quads         = {{0, 1, 4, 3}, {1, 2, 5, 4}};
  const Rows one_clockwise = {quads[0], {4, 5, 2, 1}};
  const Rows triangles     = {{0, 1, 4}, {0, 4, 3}, {1, 2, 5}, {1, 5, 4}};
  const Rows mixed         = {quads[0], triangles[2], triangles[3]};
  const Rows hexes = {{0, 1, 4, 3, 6, 7, 10, 9}, {1, 2, 5, 4, 7, 8, 11, 10}};
  const Rows one_inverted = {hexes[0], {7, 8, 11, 10, 1, 2, 5, 4}};

  const std::string plain_squares = "2D region 0=2 left 0 others 0";

  // A line of the @p pattern for each row, with the row's number from one for
  // #, its length for $, and its entries plus @p offset for %.
  std::string
  lines(const Rows &rows, const std::string &pattern, const int offset = 0)
  {
    const char *const separator =
      pattern.find(',') != std::string::npos ? ", " : " ";
    std::string text;
    for (std::size_t r = 0; r < rows.size(); ++r)
      {
        std::string entries;
        for (const int entry : rows[r])
          entries += text_of(entries.empty() ? "" : separator, entry + offset);
        std::string line = pattern;
        replace_all(line, "#", text_of(r + 1));
        replace_all(line, "$", text_of(rows[r].size()));
        replace_all(line, "%", entries);
        text += line + '\n';
      }
    return text;
  }

  void
  check_abaqus()
  {
    const auto deck =
      [](const Rows &nodes, const char *type, const Rows &cells) {
        return "** A comment\n*NODE\n" + lines(nodes, "#, %") +
               "*ELEMENT, TYPE=" + type + ", ELSET=EB3\n" +
               lines(cells, "#, %", 1);
      };
    const auto wall = [](const char *side) {
      return text_of("*SURFACE, NAME=SS7\n1, ", side, "\n");
    };
    const std::string squares = deck(plane, "CPS4", quads);
    const std::string cubes   = deck(solid, "C3D8R", hexes);
    check_measures("Abaqus, 2D",
                   mesh_of("a.inp", squares + wall("S4")),
                   "2D region 3=2 left 7 others 0");
    check_measures("Abaqus, 3D",
                   mesh_of("a.inp", cubes + wall("S6")),
                   "3D region 3=2 left 7 others 0");
    check_measures(
      "Abaqus, a clockwise shell",
      mesh_of("a.inp", deck(flat, "S4R", one_clockwise) + wall("S4")),
      "2D region 3=2 left 7 others 0");
    const std::string cubes_only = "3D region 3=2 left 0 others 0";
    check_measures("Abaqus, a continuum shell",
                   mesh_of("a.inp", deck(solid, "SC8R", hexes)),
                   cubes_only);
    check_measures(
      "Abaqus, a comment among the cells",
      mesh_of("a.inp", replaced(cubes, "2, 2, 3, 6", "** next\n\n2, 2, 3, 6")),
      cubes_only);
    check_measures("Abaqus, gaps in the numbers",
                   mesh_of("a.inp",
                           replaced(cubes, "2, 2, 3, 6", "9, 2, 3, 6") +
                             "*SOLID SECTION, ELSET=EB3, MATERIAL=Steel\n"),
                   cubes_only);
    check_measures(
      "Abaqus, reference points and a rigid part",
      mesh_of(
        "a.inp",
        "*Part, name=rigid\n*Node\n1, 7, 7, 7\n*End Part\n*Part, name=a\n" +
          cubes +
          "*End Part\n*Assembly, name=all\n*Instance, name=r, part=rigid\n*End "
          "Instance\n*Instance, name=a1, part=a\n*End Instance\n*Node\n1, -5, "
          "-5, -5\n*End Assembly\n"),
      cubes_only);
    verdict(
      "Abaqus, an included file is pointed out",
      mesh_of("a.inp", cubes + "*Include, input=steps.inp\n").notes.size() ==
        1);
    verdict(
      "Abaqus, a moved instance is pointed out",
      mesh_of("a.inp", squares + "*Instance, name=a\n1, 0, 0\n*End Instance\n")
            .notes.size() == 1 &&
        mesh_of("a.inp", squares + "*Instance, name=a\n*End Instance\n")
          .notes.empty());

    const auto refused =
      [](const char *name, const std::string &text, const char *cause) {
        check_refused(text_of("Abaqus, ", name), "a.inp", text, cause);
      };
    refused("a roof", deck(roof, "S4R", quads), "a surface in 3D");
    refused("a missing node",
            replaced(cubes, "2, 2, 3, 6", "2, 2, 30, 6"),
            "A node of element 2");
    refused("a second part",
            "*Part, name=a\n" + squares + "*Part, name=b\n" + squares,
            "several parts");
    refused("a second instance",
            "*Part, name=a\n" + squares +
              "*End Part\n*Instance, name=a1, part=a\n*End "
              "Instance\n*Instance, name=a2, part=a\n*End Instance\n",
            "several parts");
    check_measures("Abaqus, a surface on renumbered elements",
                   mesh_of("a.inp",
                           replaced(squares, "1, 1, 2, 5", "9, 1, 2, 5") +
                             replaced(wall("S4"), "1,", "9,")),
                   "2D region 3=2 left 7 others 0");
    check_measures("Abaqus, one inverted hexahedron",
                   mesh_of("a.inp", deck(solid, "C3D8", one_inverted)),
                   cubes_only);
    check_measures("Abaqus, triangles",
                   mesh_of("a.inp", deck(plane, "CPS3", triangles)),
                   "2D region 3=2 left 0 others 0");
    const std::string two_walls =
      squares + "*SURFACE, NAME=In-1\n1, S4\n*SURFACE, NAME=Out-1\n2, "
                "S2\n*NSET, NSET=Floor\n1, 2, 3\n";
    const Mesh walled = mesh_of("a.inp", two_walls);
    const auto ids    = [&](const char *name) {
      return acoustics::ids_of_group(
        name, walled.boundaries, walled.boundary_faces, "", "boundary");
    };
    verdict("Abaqus, surfaces with the same digits stay apart",
            ids("In-1").size() == 1 && ids("In-1") != ids("Out-1") &&
              ids("1").size() == 2);
    verdict("Abaqus, a set without a number is in group 0 too",
            ids("0") == std::vector<unsigned int>({0, ids("Floor")[0]}));
    check_measures(
      "Abaqus, infinite elements are a boundary",
      mesh_of("a.inp",
              squares + "*ELEMENT, TYPE=ACIN2D3, ELSET=Far\n3, 1, 2, 4\n"),
      "2D region 3=2 left 1 others 0");
    verdict("Abaqus, axisymmetric elements are pointed out",
            mesh_of("a.inp", deck(plane, "ACAX4", quads)).notes.size() == 1);
  }

  // Two tetrahedra, as Abaqus/CAE writes them. One edge is curved.
  void
  check_abaqus_groups()
  {
    const Mesh mesh = mesh_of("a.inp", R"(*Part, name=Room
*Node
1, 0., 0., 0.
2, 2., 0., 0.
3, 0., 2., 0.
4, 0., 0., 2.
5, 2., 2., 2.
6, 1., -0.2, 0.
7, 1., 1., 0.
8, 0., 1., 0.
9, 0., 0., 1.
10, 1., 0., 1.
11, 0., 1., 1.
*Element, type=AC3D10
10, 1, 2, 3, 4, 6, 7, 8,
    9, 10, 11
*Element, type=AC3D4, elset=Foam
20, 2, 3, 4, 5
*Elset, elset=Air, generate
10, 10, 1
*End Part
*Assembly, name=Assembly
*Instance, name=Room-1, part=Room
*End Instance
*Nset, nset=Floor, instance=Room-1
1, 2, 3
*Elset, elset=_Inlet_S4, internal, instance=Room-1
10,
*Surface, type=ELEMENT, name=Inlet
_Inlet_S4, S4
*End Assembly
)");
    check_measures(
      "Abaqus, tetrahedra",
      mesh,
      "3D region 1=1.33333 region 2=2.66667 left 1 others 0 others 2");
    verdict("Abaqus, sets and surfaces keep their names",
            names_of(mesh.regions) == "Air Foam " &&
              names_of(mesh.boundaries) == "Inlet Floor ");
    verdict("Abaqus, a curved edge", has_one_bent_edge(mesh, -0.2));
  }

  void
  check_mfem()
  {
    const std::string cells =
      "MFEM mesh v1.0\n\n# A comment\ndimension\n2\nelements\n2\n" +
      lines(quads, "# 3 %") + "boundary\n1\n7 1 0 3\nvertices\n6\n";
    const std::string expected = "2D region 1=1 region 2=1 left 7 others 0";
    check_measures(
      "MFEM", mesh_of("a.mesh", cells + "2\n" + lines(plane, "%")), expected);

    const std::string curved =
      cells +
      "nodes\nFiniteElementSpace\nFiniteElementCollection: H1_2D_P2\nVDim: "
      "2\nOrdering: 1\n" +
      lines(plane, "%") +
      "0.5 -0.1\n1 0.5\n0.5 1\n0 0.5\n1.5 0\n2 0.5\n1.5 1\n0.5 0.45\n1.5 0.5\n";
    check_measures("MFEM with nodes", mesh_of("a.mesh", curved), expected);
    verdict("MFEM, a curved edge",
            has_one_bent_edge(mesh_of("a.mesh", curved), -0.1));
    check_refused("MFEM, periodic",
                  "a.mesh",
                  replaced(curved, "H1_2D_P2", "L2_T1_2D_P1"),
                  "periodic");
    check_refused(
      "MFEM, cut off", "a.mesh", cells + "2\n0 0\n", "cut off or damaged");
    check_refused("MFEM, NURBS",
                  "a.mesh",
                  replaced(cells, "MFEM mesh", "MFEM NURBS mesh"),
                  "only MFEM's conforming");
    check_refused("a binary UNV file",
                  "a.unv",
                  std::string("\1\2\3\4\0\0\0\7\7\7\0", 11),
                  "a .unv file is read as text");
    check_refused(
      "a surface for printing", "a.stl", "solid a\n", "Mesh its volume");
  }

  void
  check_tecplot()
  {
    const auto zone = [](const Rows &nodes, const Rows &cells) {
      return text_of("ZONE N=6, E=",
                     cells.size(),
                     ", F=FEPOINT, ET=QUADRILATERAL\n",
                     lines(nodes, "%"),
                     lines(cells, "%", 1));
    };
    const std::string variables = "VARIABLES = \"X\", \"Y\"\n";
    check_measures("Tecplot, elements",
                   mesh_of("a.dat", variables + zone(plane, quads)),
                   plain_squares);
    check_measures(
      "Tecplot, a grid",
      mesh_of("a.plt",
              variables + "ZONE I=3, J=2, F=POINT\n" + lines(plane, "%")),
      plain_squares);
    verdict("Tecplot, a Z is pointed out",
            mesh_of("a.dat",
                    replaced(variables, "\n", ", \"Z\"\n") + zone(roof, quads))
                  .notes.size() == 1 &&
              mesh_of("a.dat", variables + zone(plane, quads)).notes.empty());
    check_measures(
      "Tecplot, time steps",
      mesh_of(
        "a.dat",
        variables + zone(plane, quads) +
          "ZONE N=6, E=2, VARSHARELIST=([1,2]=1), CONNECTIVITYSHAREZONE=1\n"),
      plain_squares);
    check_refused("Tecplot, a second zone",
                  "a.dat",
                  variables + zone(plane, {quads[0]}) + zone(plane, {quads[1]}),
                  "several zones");
  }

  void
  check_xda()
  {
    const auto file = [](const Rows &nodes, const Rows &cells) {
      return text_of("DEAL 003:003\n",
                     cells.size(),
                     "\n",
                     nodes.size(),
                     "\n8\n0\n65536\n1\n5\n2\nId\nTitle\n",
                     lines(cells, "%"),
                     lines(nodes, "%"));
    };
    check_measures(
      "XDA, 2D", mesh_of("a.xda", file(flat, quads)), plain_squares);
    check_measures("XDA, 3D",
                   mesh_of("a.xda", file(solid, hexes)),
                   "3D region 0=2 left 0 others 0");
    check_refused("XDA, a roof", "a.xda", file(roof, quads), "a surface in 3D");
    check_refused("XDA, a triangle", "a.xda", file(flat, triangles), "Line 12");
  }

  void
  check_dbmesh()
  {
    check_measures(
      "DB Mesh",
      mesh_of("a.dbmesh",
              "MeshVersionFormatted "
              "0\n\nDimension\n2\n\nIdentifier\n\"G=a.geo;1\"\n\nGeometry\n\"a."
              "geo\"\n\n# END OF HEADER\n\nVertices\n6\n" +
                lines(plane, "% 0") +
                "\nEdges\n1\n1 4 7\n\nCrackedEdges\n0\n\nQuadrilaterals\n2\n" +
                lines(quads, "% #", 1) +
                "\nSubDomainFromMesh\n1\n4 1 1 1\n\nEnd\n"),
      "2D region 1=1 region 2=1 left 7 others 0");
  }

  void
  check_comsol()
  {
    const auto block =
      [](const std::string &type, const Rows &elements, const char *entity) {
        return text_of(type.size(),
                       " ",
                       type,
                       " # type name\n",
                       elements[0].size(),
                       "\n",
                       elements.size(),
                       "\n",
                       lines(elements, "%"),
                       elements.size(),
                       "\n",
                       lines(elements, entity));
      };
    const auto file = [](const Rows &nodes, const std::string &two_blocks) {
      return text_of("0 1\n1\n5 mesh1\n1\n3 obj\n0 0 1\n4 Mesh\n4\n",
                     nodes[0].size(),
                     "\n",
                     nodes.size(),
                     "\n0\n",
                     lines(nodes, "%"),
                     "2\n",
                     two_blocks);
    };
    check_measures(
      "COMSOL, triangles",
      mesh_of("a.mphtxt",
              file(plane,
                   block("edg", {{0, 3}}, "7") + block("tri", triangles, "1"))),
      "2D region 1=2 left 7 others 0");
    check_measures("COMSOL, a tetrahedron",
                   mesh_of("a.mphtxt",
                           file(solid,
                                block("tri", {{0, 3, 6}}, "7") +
                                  block("tet", {{0, 2, 3, 6}}, "1"))),
                   "3D region 1=0.333333 left 7 others 0");
  }

  void
  check_graphics()
  {
    const auto obj = [](const Rows &nodes, const Rows &faces) {
      return lines(nodes, "v %") + lines(faces, "f %", 1);
    };
    const std::string by_shape = "2D region 0=1 region 1=1 left 0 others 0";
    check_measures("OBJ, quadrilaterals and a line",
                   mesh_of("a.obj", obj(flat, one_clockwise) + "l 1 4\n"),
                   "2D region 1=2 left 0 others 0");
    check_measures(
      "OBJ, mixed shapes", mesh_of("a.obj", obj(flat, mixed)), by_shape);
    const Mesh objects =
      mesh_of("a.obj", lines(flat, "v %") + lines(quads, "o part#\nf %", 1));
    verdict(
      "OBJ, a seam is closed",
      mesh_of("a.obj",
              "v 1 -2.4e-16 0\n" + obj(flat, {{1, 2, 5, 4}, {0, 3, 6, 5}}))
          .boundary_faces.size() == 6);
    verdict("OBJ, objects are joined",
            objects.cells.size() == 2 && objects.boundary_faces.size() == 6);
    check_measures(
      "PLY",
      mesh_of("a.ply",
              "ply\nformat ascii 1.0\nelement vertex 6\nproperty float "
              "x\nproperty float y\nproperty float z\nelement face 3\nproperty "
              "list uchar int vertex_indices\nend_header\n" +
                lines(flat, "%") + lines(mixed, "$ %")),
      by_shape);
    check_refused("OBJ, a roof", "a.obj", obj(roof, quads), "a surface in 3D");
    check_refused(
      "OBJ, a polygon", "a.obj", obj(flat, {{0, 1, 2, 5, 3}}), "polygon");
  }
} // namespace

int
main()
{
  check_grid_in<2>();
  check_grid_in<3>();
  check_abaqus();
  check_abaqus_groups();
  check_mfem();
  check_tecplot();
  check_xda();
  check_dbmesh();
  check_comsol();
  check_graphics();
}
