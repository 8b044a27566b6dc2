// A reader understands each record that could change the mesh, or names it.

#include <mesh_io/speed_table.h>

#include "measures.h"
#include "parsers.h"

namespace
{
  using namespace mesh_io;

  const std::string two_squares = "2D region 1=1 region 2=1 left 7 others 0";
  const std::string two_cubes   = "3D region 1=1 region 2=1 left 7 others 0";

  void
  check_note(const std::string &name,
             const std::string &file,
             const std::string &text,
             const std::string &part)
  {
    verdict(name + " is pointed out", has_note(mesh_of(file, text), part));
  }

  void
  check_abaqus()
  {
    const std::string deck = samples::abaqus;
    const Mesh        mesh = mesh_of("a.inp", deck);
    verdict("Abaqus: blanks, continued lines and the set of a *Node",
            group_sizes(mesh) == "1 EB1=1, 2 EB2=1 | 7 SS7=1, 8 Left=1" &&
              mesh.notes.empty() &&
              mesh.vertices[1] == std::array<double, 3>{{0, 1, 0}});

    make_file("parts/cells.txt", "2, 2, 3, 6, 5\n");
    make_file("parts/rest.inp",
              "*Element, type=AC2D4, input=cells.txt, elset=EB2\n");
    const std::string second =
      "*Element, type=AC2D4, elset=EB2\n2, 2, 3, 6, 5,\n";
    verdict(
      "Abaqus: included files",
      group_sizes(mesh_of(
        "a.inp",
        replaced(deck, second, "*INCLUDE, INPUT=\"parts\\rest.inp\"\n"))) ==
        group_sizes(mesh));
    verdict(
      "Abaqus: cylindrical nodes",
      std::abs(
        mesh_of("a.inp",
                replaced(deck, "6, 2., 1.\n", "*Node, system=C\n6, 2., 30.\n"))
          .vertices[5][0] -
        std::sqrt(3.)) < 1e-12);
    verdict(
      "Abaqus: the sets of another part",
      group_sizes(mesh_of(
        "a.inp",
        "*Part, name=b\n*Nset, nset=Far\n3, 6\n*End Part\n*Part, name=a\n" +
          deck)) == group_sizes(mesh));
    check_note("Abaqus: any other keyword",
               "a.inp",
               deck + "*El Copy, element shift=2\n",
               "*elcopy");
    check_note("Abaqus: any other parameter",
               "a.inp",
               deck + "*Nset, nset=A, elset=EB1\n",
               "elset of *nset");
    check_note(
      "Abaqus: an unknown set", "a.inp", deck + "Second, S2\n", "Second");
    check_refused("Abaqus: a short element",
                  "a.inp",
                  replaced(deck, "5, 4\n", "5, 4\n3, 1, 2, 5\n"),
                  "Element 3 has 3 nodes");
  }

  void
  check_nastran()
  {
    const std::string deck = samples::nastran;
    const Mesh        mesh = mesh_of("a.bdf", deck);
    check_measures(
      "Nastran: fields of all kinds, coordinate systems and an absorber",
      mesh,
      two_cubes);
    verdict("Nastran: each node is in its place",
            mesh.notes.empty() &&
              std::all_of(
                mesh.vertices.begin(), mesh.vertices.end(), [](const auto &x) {
                  return std::hypot(x[0] - std::round(x[0]),
                                    x[1] * (x[1] - 1),
                                    x[2] * (x[2] - 1)) < 1e-12;
                }));
    check_measures(
      "Nastran: a default system",
      mesh_of("a.nas",
              "GRID,1,0,0.,0.\nGRID,2,,2.,0.\nGRID,3,,2.,90.\nCTRIA3,1,4,1,2,"
              "3\nGRDSET,,9\nCORD2C,9,,0.,0.,0.,0.,0.,1.\n,1.,0.,0.\n"),
      "2D region 4=2 left 0 others 0");
    const std::string second = "chexa,2,,2,3,6,5,8,9,12,11\n";
    make_file("more cells.bdf", second);
    check_measures(
      "Nastran: an included file",
      mesh_of("a.bdf",
              replaced(deck, second, "include 'more ce\n  lls.bdf'\n")),
      two_cubes);
    check_measures(
      "Nastran: hexahedra collapsed to prisms",
      mesh_of("a.bdf",
              replaced(
                deck,
                second,
                "CHEXA,2,2,2,3,6,6,8,9,12,12\nCHEXA,4,2,2,6,5,5,8,12,11,11\n")),
      two_cubes);
    check_note("Nastran: any other card",
               "a.bdf",
               replaced(deck, "PSOLID", "MAT10 "),
               "mat10");
    check_refused("Nastran: an unknown system",
                  "a.bdf",
                  replaced(deck, "GRID,3,5", "GRID,3,4"),
                  "coordinate system 4");
    check_refused("Nastran: a circle of systems",
                  "a.bdf",
                  replaced(deck, "CORD2R,5,,", "CORD2R,5,6,"),
                  "rests on itself");
    check_refused("Nastran: a stray continuation",
                  "a.bdf",
                  replaced(deck, "+B,", "+C,"),
                  "continuation is elsewhere");
  }

  void
  check_unv()
  {
    const std::string file = samples::unv;
    for (const char *dataset : {"2467", "2477"})
      {
        const Mesh mesh = mesh_of("a.unv", replaced(file, "2467", dataset));
        check_measures(
          text_of("UNV: the groups of ", dataset), mesh, two_squares);
        verdict("UNV: their names",
                group_sizes(mesh) == "1 air=1, 2=1 | 7 way in=1" &&
                  mesh.notes.empty());
      }
    check_note(
      "UNV: any other dataset", "a.unv", file + "-1\n2414\n-1 2\n-1\n", "2414");
    check_note("UNV: a unit",
               "a.unv",
               replaced(file, "  1.0D+0  1.0D+0 ", "  1.0D+3  1.0D+0 "),
               "1000 of its units");
    check_note("UNV: a moved system",
               "a.unv",
               replaced(file, " 0 0 1\n 0 0 0", " 0 0 1\n 5 0 0"),
               "coordinate systems");
    check_note("UNV: a group of nodes",
               "a.unv",
               replaced(file, " 8 1 0 0", " 7 1 0 0"),
               "way in");
  }

  /** A cell whose nodes fill a grid of 3 by 3 by 3, as far as it reaches. */
  std::string
  curved_comsol_cell(const std::string &type)
  {
    const int  dim     = type == "tri2" || type == "quad2" ? 2 : 3;
    const auto reaches = [&](const int x, const int y, const int z) {
      return type == "quad2" || type == "hex2" ||
             x + y + (type == "tet2" ? z : 0) <= 2;
    };
    std::string nodes;
    int         n = 0;
    for (const bool are_corners : {true, false})
      for (int i = 0; i < (dim == 2 ? 9 : 27); ++i)
        if (const int x = i % 3, y = i / 3 % 3, z = i / 9;
            reaches(x, y, z) && are_corners == (x != 1 && y != 1 && z != 1))
          {
            nodes += text_of(
              x, " ", i == 1 ? -0.1 : y, " ", dim == 2 ? "" : text_of(z), "\n");
            ++n;
          }
    std::string text = text_of("0 1 0 0 0 0 1 4 Mesh 4 ",
                               dim,
                               " ",
                               n,
                               " 0\n",
                               nodes,
                               "1 ",
                               type.size(),
                               " ",
                               type,
                               " ",
                               n,
                               " 1");
    for (int node = 0; node < n; ++node)
      text += text_of(" ", node);
    return text + " 0\n";
  }

  void
  check_comsol()
  {
    const Mesh mesh = mesh_of("a.mphtxt", samples::comsol);
    verdict("COMSOL: version 2, entity 0 and a selection",
            group_sizes(mesh) == "1=1, 2=1 | 0=1, 7=1, 8 Tür # 12=2");
    for (const std::string type : {"tri2", "quad2", "tet2", "prism2", "hex2"})
      {
        const Mesh cell = mesh_of("a.mphtxt", curved_comsol_cell(type));
        verdict("COMSOL: " + type,
                std::abs(cell.bulges.at({{0, 1}})[1] + 0.1) < 1e-12 &&
                  std::all_of(cell.bulges.begin(),
                              cell.bulges.end(),
                              [](const auto &entry) {
                                return std::hypot(entry.second[0],
                                                  entry.second[1],
                                                  entry.second[2]) < 0.11;
                              }));
      }
    check_note("COMSOL: any other object",
               "a.mphtxt",
               samples::comsol + std::string("0 0 1 5 Geom2 1\n"),
               "Geom2");
    check_refused("COMSOL: a geometry",
                  "a.mphtxt",
                  replaced(samples::comsol, "4 Mesh", "5 Geom2"),
                  "from the Mesh node");
  }

  void
  check_netgen()
  {
    const std::string file = samples::netgen;
    verdict("Netgen: names, and one that two boundaries share",
            group_sizes(mesh_of("a.vol", file)) ==
              "1 air=2, 2 open foam=2 | 7=1, 8=1, 9 ends=2");
    const Mesh solid =
      mesh_of("a.vol",
              "mesh3d\ndimension\n3\nsurfaceelementsuv\n1\n1 4 1 0 3 1 2 3 0 0 "
              "1 0 0 1\nvolumeelements\n1\n2 10 1 2 3 4 5 6 7 8 9 10\n"
              "points\n10\n0 0 0\n2 0 0\n0 2 0\n0 0 2\n1 -0.1 0\n0 1 0\n0 0 "
              "1\n1 1 0\n1 0 1\n0 1 1\nbcnames\n1\n4 floor\nendmesh\n");
    verdict("Netgen: a curved tetrahedron",
            group_sizes(solid) == "2=1 | 4 floor=1" &&
              has_one_bent_edge(solid, -0.1));
    check_note("Netgen: any other section",
               "a.vol",
               replaced(file, "endmesh", "curvedelements\n2\nt\nendmesh"),
               "passed over: curvedelements.");
    check_note("Netgen: periodicity",
               "a.vol",
               replaced(file, "endmesh", "identifications\n1\n1 3 1\nendmesh"),
               "periodic");
  }

  void
  check_vtk()
  {
    const std::string file = samples::vtk;
    const Mesh        mesh = mesh_of("a.vtk", file);
    check_measures("VTK: an array of zeros gives way", mesh, two_squares);
    verdict("VTK: all arrays are named",
            has_note(mesh, "\"my zones\"") &&
              has_note(mesh, "Attribute, flow, speed"));
    verdict("VTK: negative numbers",
            group_sizes(mesh_of("a.vtk", replaced(file, "1 2 7", "-1 -2 7"))) ==
              "1 -1=1, 2 -2=1 | 7=1");

    const std::string path =
      make_file("a.vtk", replaced(file, "default\n0 0 0", "default\n4 5 6"));
    check_measures("VTK: the usual name is taken",
                   read_mesh(path, MPI_COMM_SELF),
                   "2D region 4=1 region 5=1 left 6 others 0");
    check_measures("VTK: the user chooses",
                   read_mesh(path, MPI_COMM_SELF, {"", "my zones", ""}),
                   two_squares);
    check_measures("VTK: also for the faces",
                   read_mesh(path, MPI_COMM_SELF, {"", "", "my zones"}),
                   "2D region 4=1 region 5=1 left 7 others 0");
    check_refusal("VTK: an array that is not there",
                  {"Use one of: Attribute, my zones."},
                  [&] {
                    read_mesh(path, MPI_COMM_SELF, {"", "speed", ""});
                  });
    check_refusal("an array of another format", {"no cell data"}, [] {
      read_mesh(
        make_file("a.ucd", samples::ucd), MPI_COMM_SELF, {"", "speed", ""});
    });
    check_refusal("tags for another format", {"Only an XDMF"}, [&] {
      read_mesh(path, MPI_COMM_SELF, {"b.xdmf", "", ""});
    });
  }

  void
  check_others()
  {
    check_measures(
      "UCD: triangles", mesh_of("a.ucd", samples::ucd), two_squares);
    check_measures("UCD: under Abaqus's extension",
                   mesh_of("a.inp", samples::ucd),
                   two_squares);
    check_note("UCD: data",
               "a.ucd",
               samples::ucd + std::string("1 1\nspeed, m/s\n"),
               "data after the cells");
    check_measures(
      "Medit: prisms", mesh_of("a.mesh", samples::medit), two_cubes);
    check_note("Medit: any other section",
               "a.mesh",
               replaced(samples::medit, "Corners", "Polyhedra"),
               "Polyhedra");
    verdict("MFEM: attribute sets",
            group_sizes(mesh_of("a.mesh", samples::mfem)) ==
              "1=1, 2=1, 3 all air=2 | 7=1");
    check_note("MFEM: any other section",
               "a.mesh",
               replaced(samples::mfem, "mfem_mesh_end", "communication_groups"),
               "communication_groups");
    check_measures("Tecplot: blocks, named axes and collapsed cells",
                   mesh_of("a.dat", samples::tecplot),
                   "2D region 0=2 left 0 others 0");
    check_note("Tecplot: any other variable",
               "a.dat",
               samples::tecplot,
               "variables were passed over: p.");
    check_measures("Tecplot: a grid in 3D",
                   mesh_of("a.dat",
                           "VARIABLES=X,Y,Z\nZONE I=2, J=2, K=2, F=BLOCK\n0 2 "
                           "0 2 0 2 0 2\n0 0 1 1 0 0 1 1\n0 0 0 0 1 1 1 1\n"),
                   "3D region 0=2 left 0 others 0");
    check_note("XDA: boundary conditions",
               "a.xda",
               samples::xda + std::string("0 3 7\n"),
               "boundary conditions");

    const std::string disk = "SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, "
                             "1}; Disk(2) = {3, 0, 0, 1};\n";
    check_note("Gmsh: a warning",
               "a.geo",
               disk + "Warning(\"look\");\n",
               "Gmsh warns: look");
    check_note("Gmsh: cells in no group",
               "a.geo",
               disk + "Physical Surface(1) = {1};\n",
               "in no physical group");
    check_note("Gmsh: any other section",
               "a.msh",
               "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 "
               "0 0\n3 0 1 0\n$EndNodes\n$Elements\n1\n1 2 2 1 1 1 2 "
               "3\n$EndElements\n$Speeds\n1\n$EndSpeeds\n",
               "$Speeds");
    check_note("Assimp: a warning",
               "a.obj",
               "mtllib none.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
               "Assimp warns");
  }

  void
  check_tables()
  {
    const auto table_in = [](const std::string          &name,
                             const std::string          &bytes,
                             const std::optional<double> for_zeros = {}) {
      TableOptions options;
      options.speed_of_zeros = for_zeros;
      return read_speed_table(make_file(name, bytes), options, MPI_COMM_SELF);
    };
    using Speeds          = std::vector<double>;
    const SpeedTable text = table_in("a.csv", "Sea\n0,0\n1700,1800\n", 1500);
    verdict("a table's zeros get a speed, and its title is pointed out",
            text.speeds == Speeds{1500, 1500, 1700, 1800} &&
              text.notes.size() == 1 &&
              text.notes[0].find("a.csv:1: ") != std::string::npos);
    check_refusal("a zero without a speed", {"marks water"}, [&] {
      table_in("a.csv", "0,0\n1700,1800\n");
    });

    const std::string segy = all_parsers().back().sample;
    const auto        with =
      [](const std::string &bytes, const std::size_t at, const char value) {
        return bytes.substr(0, at) + value + bytes.substr(at + 1);
      };
    constexpr std::size_t first = 3600;
    constexpr std::size_t trace = 242;
    verdict("SEG-Y: zeros get a speed",
            table_in("a.sgy", with(segy, first + 240, 0), 15).speeds ==
              Speeds{15, 97, 97, 97, 98, 98, 98, 98});
    verdict(
      "SEG-Y: little-endian",
      table_in("a.sgy",
               with(with(with(with(segy, 3220, 2), 3221, 0), 3224, 8), 3225, 0))
          .speeds == table_in("a.sgy", segy).speeds);
    verdict("SEG-Y: feet are pointed out",
            table_in("a.sgy", segy).notes.empty() &&
              table_in("a.sgy", with(segy, 3255, 2)).notes.size() == 1);
    check_refusal(
      "SEG-Y: ragged inlines",
      {"Inline 1 has 2 traces, but inline 2 has 1"},
      [&] { table_in("a.sgy", with(segy, first + 3 * trace + 191, 3)); });
    check_refusal("SEG-Y: shifted inlines", {"same crosslines"}, [&] {
      table_in("a.sgy", with(segy, first + trace + 195, 1));
    });
  }
} // namespace

int
main()
{
  check_abaqus();
  check_nastran();
  check_unv();
  check_comsol();
  check_netgen();
  check_vtk();
  check_others();
  check_tables();
}
