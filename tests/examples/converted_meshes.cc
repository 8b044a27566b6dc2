// The formats that meshio converts keep their regions, names and curves.

#include "measures.h"

namespace
{
  using namespace mesh_io;

  // Two cubes side by side, of 27 nodes each. One edge is curved.
  const char *const writer = R"python(
import meshio, netCDF4, numpy as np
corners = np.array([[0,0,0], [2,0,0], [2,2,0], [0,2,0], [0,0,2], [2,0,2], [2,2,2], [0,2,2]])
edges = {"bottom": "01 12 23 30 ", "top": "45 56 67 74 ", "up": "04 15 26 37 "}
numbers = {(0, 0, 0): 0, (2, 0, 0): 1}
def cells(parts):
    places = [corners[[int(c) for c in part]].mean(0) for part in ("0 1 2 3 4 5 6 7 " + parts).split()]
    return np.array([[numbers.setdefault(tuple(x + [shift, 0, 0]), len(numbers)) for x in places] for shift in (0, 2)])
vtk = cells(edges["bottom"] + edges["top"] + edges["up"] + "07 16 05 27 02 46 06")
exodus = cells(edges["bottom"] + edges["up"] + edges["top"] + "06 02 46 07 16 05 27")
points = np.array(list(numbers)) / 2
points[numbers[1, 0, 0], 1] = -0.1

data = {"mat_id": [np.array([4, 5], np.int32), np.array([7], np.int32)], "speed": [np.array([1.5, 2.5]), np.array([0.5])]}
wall = ("quad", vtk[:1, [0, 3, 7, 4]])
curved = meshio.Mesh(points, [("hexahedron27", vtk), wall], cell_data=data)
curved.write("binary.vtu")
curved.write("text.vtu", binary=False)
straight = meshio.Mesh(points, [("hexahedron", vtk[:, :8]), wall], cell_data=data)
straight.write("a.xdmf")
meshio.vtk.write("a.vtk", straight, fmt_version="4.2", binary=False)
straight.cell_data = {"MaterialIDs": data["mat_id"]}
meshio.vtk.write("other-name.vtk", straight, fmt_version="4.2", binary=False)

prism = np.array([[0,0,0], [1,0,0], [0,1,0], [0,0,1], [1,0,1], [0,1,1]], float)
parts = "0 1 2 3 4 5 01 12 20 34 45 53 03 14 25 04 15 23".split()
prism = np.array([prism[[int(c) for c in part]].mean(0) for part in parts])
prism[6, 1] = -0.1
meshio.Mesh(prism, [("wedge18", [range(18)])]).write("prism.vtu")

with netCDF4.Dataset("a.exo", "w", format="NETCDF3_64BIT_OFFSET") as file:
    def put(name, values):
        values = np.asarray(values, np.int32 if np.asarray(values).dtype.kind == "i" else None)
        axes = [file.createDimension(f"{name}{d}", n).name for d, n in enumerate(values.shape)]
        file.createVariable(name, values.dtype, axes)[:] = values
    for axis, values in zip("xyz", points.T):
        put("coord" + axis, values)
    for block in (1, 2):
        put(f"connect{block}", exodus[block - 1:block] + 1)
        file[f"connect{block}"].elem_type = "HEX27"
    put("eb_prop1", [4, 5])
    put("eb_names", np.frombuffer(b"air\0\0foam\0", "S1").reshape(2, 5))
    put("ss_prop1", [7])
    put("ss_names", np.frombuffer(b"inlet\0", "S1").reshape(1, 6))
    put("elem_ss1", [1])
    put("side_ss1", [4])
)python";

  Mesh
  mesh_in(const std::string &name)
  {
    return read_mesh(name, MPI_COMM_SELF);
  }

  bool
  has_note(const Mesh &mesh, const std::string &text)
  {
    return std::any_of(
      mesh.notes.begin(), mesh.notes.end(), [&](const std::string &note) {
        return note.find(text) != std::string::npos;
      });
  }
} // namespace

int
main()
{
  std::filesystem::current_path(
    std::filesystem::path(make_file("write.py", writer)).parent_path());
  if (std::system(
        "for python in \"${GOSM_PYTHON:-python3}\" /usr/bin/python3; do"
        " \"$python\" -c 'import meshio, h5py, netCDF4' && break; python=; "
        "done 2> /dev/null;"
        " [ -n \"$python\" ] && { \"$python\" write.py > log 2>&1 || cat log; "
        "}") != 0)
    {
      std::cout << "No Python has meshio, h5py and netCDF4.\n";
      return 1;
    }

  const std::string expected = "3D region 4=1 region 5=1 left 7 others 0";
  for (const std::string name :
       {"binary.vtu", "text.vtu", "a.xdmf", "a.vtk", "other-name.vtk", "a.exo"})
    check_measures(name, mesh_in(name), expected);
  for (const std::string name : {"binary.vtu", "a.exo"})
    {
      const Mesh mesh = mesh_in(name);
      // The edge, and the two faces and the cell that it belongs to.
      verdict(name + " is curved",
              has_one_bent_edge(mesh, -0.1) && mesh.bulges.size() <= 4);
    }
  const Mesh prism = mesh_in("prism.vtu");
  verdict("a prism of second order",
          prism.cells.size() == 3 &&
            std::abs(prism.bulges.at({{0, 1}})[1] + 0.1) < 1e-6 &&
            std::all_of(
              prism.bulges.begin(), prism.bulges.end(), [](const auto &entry) {
                return std::hypot(entry.second[0],
                                  entry.second[1],
                                  entry.second[2]) < 0.11;
              }));
  const Mesh exodus = mesh_in("a.exo");
  verdict("Exodus keeps its names",
          names_of(exodus.regions) == "air foam " &&
            names_of(exodus.boundaries) == "inlet ");
  const Mesh legacy = mesh_in("a.vtk");
  verdict("the cell data is named, used or not",
          has_note(legacy, "\"mat_id\"") &&
            has_note(legacy, "\"speed\" is not used"));

  const std::string binary = read_bytes("binary.vtu");
  check_refused("a cut .vtu",
                "cut.vtu",
                binary.substr(0, binary.size() / 2),
                "a variant of vtu");

  setenv("GOSM_PYTHON", "no-such-python", 1);
  check_refusal("a .vtu without meshio",
                {"binary.vtu: ", "python3-meshio"},
                [] { mesh_in("binary.vtu"); });
  verdict("a .vtk still reads, and says what is lost",
          has_note(mesh_in("a.vtk"), "NOT read"));
}
