// Every ordinary kind of Gmsh file gives the mesh of its clean twin, and every
// unusable one is refused with its cause.

#include <mesh_io/curved_cells.h>

#include <algorithm>
#include <iterator>
#include <set>

#include "measures.h"

namespace
{
  using namespace mesh_io;

  // Two unit squares side by side; curve 7 is between them.
  const std::string squares        = R"(
    Point(1) = {0, 0, 0, 0.4}; Point(2) = {1, 0, 0, 0.4};
    Point(3) = {2, 0, 0, 0.4}; Point(4) = {2, 1, 0, 0.4};
    Point(5) = {1, 1, 0, 0.4}; Point(6) = {0, 1, 0, 0.4};
    For i In {1:6}
      Line(i) = {i, i % 6 + 1};
    EndFor
    Line(7) = {2, 5};
    Curve Loop(1) = {1, 7, 5, 6};  Plane Surface(1) = {1};
    Curve Loop(2) = {2, 3, 4, -7}; Plane Surface(2) = {2};
  )";
  const std::string square_walls   = "Physical Curve(\"inlet\", 11) = {6};\n";
  const std::string square_regions = "Physical Surface(\"air\", 21) = {1};\n"
                                     "Physical Surface(\"foam\", 22) = {2};\n";

  // The squares, extruded; surface 28 is the side x = 0 and 20 the interface.
  const std::string cubes = squares + "Extrude {0, 0, 1} {Surface{1, 2};}\n";
  const std::string cube_walls   = "Physical Surface(\"inlet\", 11) = {28};\n";
  const std::string cube_regions = "Physical Volume(\"air\", 21) = {1};\n"
                                   "Physical Volume(\"foam\", 22) = {2};\n";

  // What Gmsh saves for a model, after the commands in `then`.
  std::string
  saved(const std::string &model,
        const std::string &then      = "",
        const std::string &extension = ".msh")
  {
    const std::string path = make_file("saved" + extension, "");
    mesh_from_geo(model + "Mesh 3;\n" + then + "\nSave \"" + path + "\";",
                  MPI_COMM_SELF);
    return read_bytes(path);
  }

  // Swaps two nodes of a simplex, and all pairs of a quadrilateral (type 3)
  // or hexahedron (type 5). The nodes follow five numbers.
  std::string
  with_foam_inverted(const std::string &model)
  {
    std::istringstream in(saved(model, "Mesh.MshFileVersion = 2.2;"));
    std::string        file;
    for (std::string line; std::getline(in, line); file += '\n')
      {
        std::istringstream       fields(line);
        std::vector<std::string> words(
          std::istream_iterator<std::string>(fields), {});
        if (words.size() > 7 && words[3] == "22")
          {
            std::swap(words[5], words[6]);
            if (words[1] == "3" || words[1] == "5")
              for (unsigned int i = 7; i < words.size(); i += 2)
                std::swap(words[i], words[i + 1]);
          }
        for (const std::string &word : words)
          file += word + (&word == &words.back() ? "" : " ");
      }
    return file;
  }

  // Cells and boundary faces by their positions and ids, in no order.
  std::multiset<std::multiset<std::string>>
  contents(const Mesh &mesh, const bool with_ids)
  {
    std::multiset<std::multiset<std::string>> result;
    for (const auto *elements : {&mesh.cells, &mesh.boundary_faces})
      for (const Element &element : *elements)
        {
          std::multiset<std::string> entry{text_of(with_ids ? element.id : 0)};
          for (unsigned int v = 0; v < element.n_vertices; ++v)
            {
              std::string position;
              for (const double x : mesh.vertices[element.vertices[v]])
                position += text_of(std::lround(x * 31415.9265), " ");
              entry.insert(position);
            }
          result.insert(entry);
        }
    return result;
  }

  std::string
  listed(const std::vector<Group> &groups)
  {
    std::string text;
    for (const Group &group : groups)
      {
        text += text_of(group.number, " '", group.name, "'");
        for (const unsigned int id : group.ids)
          text += text_of(" ", id);
        text += ";";
      }
    return text;
  }

  void
  check_twins(const unsigned int dim,
              const std::string &geometry,
              const std::string &walls,
              const std::string &regions)
  {
    const std::string model  = geometry + walls + regions;
    const std::string file   = saved(model);
    const Mesh        clean  = mesh_of("clean.msh", file);
    const std::string prefix = text_of(dim, "D ");
    const std::string expected =
      prefix + "region 21=1 region 22=1 left 11 others 0";
    check_measures(prefix + "clean", clean, expected);
    verdict(prefix + "names",
            listed(clean.regions) == "21 'air' 21;22 'foam' 22;" &&
              listed(clean.boundaries) == "11 'inlet' 11;");

    const auto same = [&](const std::string &name, const Mesh &twin) {
      verdict(prefix + name,
              contents(twin, true) == contents(clean, true) &&
                twin.vertices.size() == clean.vertices.size() &&
                (dim == 2 ? measures<2>(twin) : measures<3>(twin)) == expected);
    };
    same("script", mesh_of("model.geo", model));
    same("script in UTF-16", mesh_of("MODEL.GEO", utf16(model)));
    same("path with spaces", mesh_of("my files/a b.msh", file));
    same("CRLF", mesh_of("a.msh", replaced(file, "\n", "\r\n")));
    same("byte-order mark", mesh_of("a.msh", "\xEF\xBB\xBF" + file));
    same("UTF-16", mesh_of("a.msh", utf16(file)));

    same("inverted cells", mesh_of("a.msh", with_foam_inverted(model)));

    const std::string face = dim == 2 ? "Curve" : "Surface";
    const std::string cell = dim == 2 ? "Surface" : "Volume";
    for (const std::string version : {"2.2", "4.1"})
      {
        const std::string format = "Mesh.MshFileVersion = " + version + ";";
        const auto        twin   = [&](const std::string &script,
                              const char        *then = "") {
          return mesh_of("a.msh", saved(script, format + then));
        };
        same(version + " text", twin(model));
        same(version + " binary", twin(model, "Mesh.Binary = 1;"));
        same(version + " second order", twin(model, "SetOrder 2;"));
        same(version + " partitioned", twin(model, "PartitionMesh 3;"));
        same(version + " unnamed groups",
             twin(replaced(
               replaced(replaced(model, "\"air\",", ""), "\"foam\",", ""),
               "\"inlet\",",
               "")));
        same(version + " interior group",
             twin(model + "Physical " + face + "(12) = {" +
                  (dim == 2 ? "7" : "20") + "};\n"));
        same(version + " lower dimensions and unused nodes",
             twin(model +
                  "Point(100) = {5, 5, 5}; Point(101) = {6, 5, 5};"
                  "Line(100) = {100, 101}; Physical Point(31) = {1, 100};"
                  "Physical Curve(32) = {100};\n"));
        verdict(prefix + version + " no groups",
                contents(twin(geometry), true) == contents(clean, false));

        const Mesh both = twin(model + "Physical " + cell + "(23) = {1, 2};" +
                               replaced(walls, "\"inlet\", 11", "12"));
        verdict(prefix + version + " entities in two groups",
                contents(both, false) == contents(clean, false) &&
                  listed(both.boundaries) == "11 'inlet' 13;12 '' 13;" &&
                  both.regions.size() == 3 && both.regions[2].ids.size() == 2 &&
                  both.regions[0].ids.size() == 1 &&
                  both.regions[0].ids != both.regions[1].ids);
        check_refusal(prefix + version + " with groups on boundaries only",
                      {"add \"Physical " + cell},
                      [&] {
                        twin(geometry + "Physical " + face + "(1) = {" + face +
                             "{:}};\n");
                      });
      }

    for (const std::string extension : {".vtk", ".unv", ".mesh"})
      verdict(prefix + "Gmsh's " + extension,
              contents(mesh_of("a" + extension, saved(model, "", extension)),
                       false) == contents(clean, false));
  }

  void
  check_shapes()
  {
    const std::string regular = "Transfinite Curve{:} = 3;\n";
    const std::string mixed =
      squares + regular + "Transfinite Surface{1}; Recombine Surface{1};\n";
    const std::string quads =
      mixed + "Transfinite Surface{2}; Recombine Surface{2};\n";
    const std::string layers =
      "Extrude {0, 0, 1} {Surface{1, 2}; Layers{2}; Recombine;}\n";
    const auto check = [](const char        *name,
                          const std::string &model,
                          const int          dim,
                          const bool         invert = false) {
      const std::string labelled =
        model +
        (dim == 2 ? square_walls + square_regions : cube_walls + cube_regions);
      check_measures(
        name,
        mesh_of("a.msh",
                invert ? with_foam_inverted(labelled) : saved(labelled)),
        text_of(dim, "D region 21=1 region 22=1 left 11 others 0"));
    };
    check("quadrilaterals, some clockwise", quads, 2, true);
    check("triangles and quadrilaterals", mixed, 2);
    check("hexahedra, some inverted", quads + layers, 3, true);
    check("hexahedra and prisms", mixed + layers, 3);
    check("tetrahedra and pyramids",
          cubes + regular + "Transfinite Surface{28}; Recombine Surface{28};",
          3);
  }

  template <int dim>
  void
  check_interior_faces(const std::string &name, const std::string &model)
  {
    const Mesh coarse =
      mesh_of("a.geo",
              model + (dim == 2 ? "Physical Curve(12) = {7};" :
                                  "Physical Surface(12) = {20};"));
    const Mesh fine = refined<dim>(coarse, 2);
    bool       is_right =
      !coarse.interior_faces.empty() && coarse.boundaries[0].ids.empty() &&
      coarse.boundaries[0].interior_ids == std::vector<unsigned int>{12} &&
      fine.interior_faces.size() == coarse.interior_faces.size()
                                      << (2 * dim - 2);
    for (const Mesh *mesh : {&coarse, &fine})
      for (const Element &face : mesh->interior_faces)
        for (unsigned int v = 0; v < face.n_vertices; ++v)
          is_right = is_right && face.id == 12 &&
                     std::abs(mesh->vertices[face.vertices[v]][0] - 1) < 1e-12;
    verdict("interior faces between " + name, is_right);
  }

  // Each format has the nodes of a curved cell in an order of its own.
  void
  check_curved_twins(const std::string &name, const std::string &layers)
  {
    const std::string model =
      "Point(1) = {1, 0, 0}; Point(2) = {2, 0, 0}; Line(1) = {1, 2}; "
      "Transfinite Curve{1} = 2;"
      "Extrude {{0, 0, 1}, {0, 0, 0}, 1} {Curve{1}; " +
      layers +
      " Mesh.SecondOrderIncomplete = 1; Mesh.ElementOrder = 2; "
      "Mesh.BdfFieldFormat = 2;\n";
    const auto curves = [&](const std::string &extension) {
      std::multiset<long> lengths;
      for (const auto &[corners, x] :
           mesh_of("a" + extension, saved(model, "", extension)).bulges)
        lengths.insert(std::lround(1000 * std::hypot(x[0], x[1], x[2])));
      lengths.erase(0);
      return lengths;
    };
    const std::multiset<long> expected = curves(".msh");
    for (const std::string extension : {".unv", ".bdf", ".inp", ".vtk"})
      verdict("curved " + name + " in Gmsh's " + extension,
              !expected.empty() && curves(extension) == expected);
  }

  // As mesh converters write it: one entity tag for all groups.
  const std::string converted = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
                                "$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 1 1 0\n"
                                "4 0 1 0\n5 2 3 0\n$EndNodes\n$Elements\n4\n"
                                "1 1 2 7 0 1 4\n2 1 2 8 0 1 2\n"
                                "3 2 2 1 0 1 2 3\n4 2 2 2 0 1 4 3\n"
                                "$EndElements\n";

  void
  check_other_programs()
  {
    const std::string expected =
      "2D region 1=0.5 region 2=0.5 left 7 others 0 others 8";
    check_measures(
      "one entity for all groups", mesh_of("a.msh", converted), expected);
    make_file("b.msh.opt", "Exit;\n");
    check_measures(
      "no script is run beside a mesh", mesh_of("b.msh", converted), expected);

    make_file("my files/part.geo", squares);
    check_measures(
      "a script that includes another",
      mesh_of("my files/a.geo", "\xEF\xBB\xBFInclude \"part.geo\";"),
      "2D region 0=2 left 0 others 0");
    const std::string periodic = squares + "Periodic Curve{3} = {-6};\n";
    for (const Mesh &mesh :
         {mesh_of("a.geo", periodic),
          mesh_of("a.msh", saved(periodic)),
          mesh_of("a.msh", saved(periodic, "Mesh.MshFileVersion = 2.2;"))})
      verdict("a periodic mesh is pointed out",
              mesh.notes.size() == 1 &&
                mesh.notes[0].find("NOT solved as periodic") !=
                  std::string::npos);
    verdict("and no other", mesh_of("a.geo", cubes).notes.empty());
    const Mesh torn = mesh_of(
      "a.msh",
      replaced(
        replaced(converted, "5 2 3 0", "5 0 0 0"), "1 4 3\n", "5 4 3\n"));
    verdict("a line beside the cells and coincident nodes are pointed out",
            torn.notes.size() == 2 &&
              torn.notes[0].find("belong to no cell") != std::string::npos &&
              torn.notes[1].find("coincide") != std::string::npos);
  }

  void
  check_refusals()
  {
    check_refusal("a missing file",
                  {"none.msh: The file cannot be opened"},
                  [] { read_mesh("none.msh", MPI_COMM_SELF); });
    check_refused("an empty file", "a.msh", "", "a.msh: The file is empty");
    check_refused(
      "a cut file", "a.msh", converted.substr(0, 150), "ends before");
    check_refused("a script named .msh", "a.msh", squares, "not a Gmsh mesh");
    check_refused(
      "an unknown extension", "a.doc", squares, "names no mesh format");
    check_refused("a damaged UCD file",
                  "a.ucd",
                  "4 1 0 0 0\n1 x",
                  "Line 2: \"x\" is not a number");
    check_refused("an unknown node",
                  "a.msh",
                  replaced(converted, "1 4 3\n", "1 4 9\n"),
                  "a.msh: Gmsh");
    check_refused("a flat cell",
                  "a.msh",
                  replaced(converted, "4 0 1 0", "4 2 2 0"),
                  "The cell at (1, 1, 0) is flat");
    check_refused("three cells at a face",
                  "a.msh",
                  replaced(converted, "1 1 2 7 0 1 4", "1 2 2 1 0 1 3 5"),
                  "More than two cells share the face at (0.5, 0.5, 0)");
    check_refused("a mesh in the x-z plane",
                  "a.geo",
                  squares +
                    "Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} {Surface{:};}",
                  "not parallel to the x-y plane");
    check_refused(
      "a syntax error", "a.geo", "\nPoint(1) = {0, 0;\n", "a.geo', line 2");
    check_refused(
      "a script that exits", "a.geo", squares + "Exit;", "Remove any");
    check_refused("a script without a surface",
                  "a.geo",
                  "Point(1) = {0, 0, 0};",
                  "no surface");
  }
} // namespace

int
main()
{
  check_twins(2, squares, square_walls, square_regions);
  check_twins(3, cubes, cube_walls, cube_regions);
  check_shapes();
  check_interior_faces<2>("triangles", squares);
  check_interior_faces<3>("tetrahedra", cubes);
  check_interior_faces<3>(
    "hexahedra",
    squares +
      "Transfinite Curve{:} = 3; Transfinite Surface{:}; Recombine Surface{:}; "
      "Extrude {0, 0, 1} {Surface{1, 2}; Layers{2}; Recombine;}");
  const std::string upwards = "Extrude {0, 0, 1} {Surface{5}; Layers{1};";
  check_curved_twins("tetrahedra", "Layers{1};}" + upwards + "}");
  check_curved_twins("prisms", "Layers{1};}" + upwards + "Recombine;}");
  check_curved_twins("hexahedra",
                     "Layers{1}; Recombine;}" + upwards + "Recombine;}");
  check_other_programs();
  check_refusals();
}
