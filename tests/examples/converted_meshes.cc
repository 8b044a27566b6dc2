// The formats that Python decodes keep their regions, names and curves.

#include "measures.h"

namespace
{
  using namespace mesh_io;

  // Two cubes side by side, of 27 nodes each. One edge is curved.
  const char *const writer = R"python(
import h5py, meshio, netCDF4, numpy as np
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
meshio.vtk.write("binary.vtk", straight, binary=True)
straight.cell_data = {"MaterialIDs": data["mat_id"]}
meshio.vtk.write("other-name.vtk", straight, fmt_version="4.2", binary=False)

prism = np.array([[0,0,0], [1,0,0], [0,1,0], [0,0,1], [1,0,1], [0,1,1]], float)
parts = "0 1 2 3 4 5 01 12 20 34 45 53 03 14 25 04 15 23".split()
prism = np.array([prism[[int(c) for c in part]].mean(0) for part in parts])
prism[6, 1] = -0.1
meshio.Mesh(prism, [("wedge18", [range(18)])]).write("prism.vtu")

def exodus_file(name, points, kind, blocks, side_sets, **more):
    with netCDF4.Dataset(name, "w", format="NETCDF3_64BIT_OFFSET") as file:
        def put(name, values):
            values = np.asarray(values, np.int32 if np.asarray(values).dtype.kind == "i" else None)
            axes = [file.createDimension(f"{name}{d}", n).name for d, n in enumerate(values.shape)]
            file.createVariable(name, values.dtype, axes)[:] = values
        for axis, values in zip("xyz", np.transpose(points)):
            put("coord" + axis, values)
        for prefix, groups in (("eb", blocks), ("ss", side_sets)):
            put(prefix + "_prop1", [group[0] for group in groups])
            put(prefix + "_names", np.array([group[1] for group in groups], "S8").view("S1").reshape(-1, 8))
        for i, (_, _, nodes) in enumerate(blocks, 1):
            put(f"connect{i}", np.add(nodes, 1))
            file[f"connect{i}"].elem_type = kind
        for i, (_, _, side) in enumerate(side_sets, 1):
            put(f"elem_ss{i}", [1])
            put(f"side_ss{i}", [side])
        for name, values in more.items():
            put(name, values)
exodus_file("a.exo", points, "HEX27", [(4, "air", exodus[:1]), (5, "foam", exodus[1:])], [(7, "inlet", 4)])
corner = [[0., 0, 0], [0, 1, 0], [1, 0, 0]]
exodus_file("shell.exo", corner, "TRI3", [(1, "sea", [[0, 1, 2]])], [(7, "sea", 3)], attrib1=[1.], ns_prop1=[9], node_ns1=[1])
exodus_file("plane.exo", corner, "TRI3", [(0, "air", [[0, 1, 2]])], [(0, "left", 1), (1, "slope", 2)])

# Salome's order of a hexahedron's nodes; the wall has no family.
med = cells(edges["bottom"] + edges["top"] + edges["up"] + "02 05 16 27 07 46 06")
with h5py.File("a.med", "w") as file:
    mesh = file.create_group("ENS_MAA/room")
    mesh.attrs.update(DIM=3, ESP=3)
    mesh["0/NOE/COO"] = points.ravel("F")
    for kind, nodes, families in (("H27", med, [-1, -2]), ("QU4", wall[1], [-3]), ("SE2", med[:, :2], None)):
        mesh[f"0/MAI/{kind}/NOD"] = nodes.ravel("F") + 1
        mesh[f"0/MAI/{kind}/NOD"].attrs["NBR"] = len(nodes)
        if families:
            mesh[f"0/MAI/{kind}/FAM"] = families
    for folder, number, names in (("ELEME", -1, ["air", "all"]), ("ELEME", -2, ["all"]), ("ELEME", -3, ["way in"]), ("NOEUD", 1, ["probe"])):
        file[f"FAS/room/{folder}/{number}/GRO/NOM"] = np.array([list(name.ljust(80).encode()) for name in names], np.int8)
        file[f"FAS/room/{folder}/{number}"].attrs["NUM"] = number

# The second file of a pair has its points in another order.
meshio.Mesh(points, [("hexahedron", vtk[:, :8])], cell_data={"name_to_read": [[4, 5]]}).write("cells.xdmf")
meshio.Mesh(points[::-1], [("quad", len(points) - 1 - wall[1])], cell_data={"faces": [[7]]}).write("faces.xdmf")
def grid(kind, nodes, inside, name=None, tags=None):
    item = lambda values: f"<DataItem>{' '.join(map(str, np.ravel(values)))}</DataItem>"
    data = f'<Attribute Name="{name}" Center="Cell">{item(tags)}</Attribute>' if name else ""
    inside = inside or f'<Geometry GeometryType="XYZ">{item(points)}</Geometry>'
    return f'<Grid>{inside}<Topology TopologyType="{kind}">{item(nodes)}</Topology>{data}</Grid>'
link = '<xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>'
open("grids.xdmf", "w").write(
    '<Xdmf xmlns:xi="https://www.w3.org/2001/XInclude"><Domain>' + grid("Hexahedron", vtk[:, :8], None)
    + grid("Hexahedron", vtk[::-1, :8], link, "zones", [5, 4]) + grid("Quadrilateral", wall[1], link + "<Set/>", "walls", [7])
    + "</Domain></Xdmf>")

def piece(nodes, kind, region):
    array = lambda name, type, values, width=1: (
        f'<DataArray Name="{name}" type="{type}" NumberOfComponents="{width}">{" ".join(map(str, np.ravel(values)))}</DataArray>')
    return (f'<Piece NumberOfPoints="{len(nodes)}" NumberOfCells="1"><Points>{array("x", "Float64", points[nodes], 3)}</Points><Cells>'
            + array("connectivity", "Int64", range(len(nodes))) + array("offsets", "Int64", len(nodes)) + array("types", "UInt8", kind)
            + f'</Cells><CellData>{array("region", "Int32", region)}</CellData>'
            + f'<PointData>{array("torn", "Int32", [1, 2, 3], 2) if kind == 9 else ""}</PointData></Piece>')
for name, order in (("pieces.vtu", range(27)), ("old-pieces.vtu", [*range(18), 19, 18, *range(20, 27)])):
    open(name, "w").write(
        '<VTKFile type="UnstructuredGrid" version="2.2"><UnstructuredGrid>' + piece(vtk[0, order], 72, 4)
        + piece(vtk[1, [0, 1, 3, 2, 4, 5, 7, 6]], 11, 5) + piece(wall[1][0], 9, 7) + "</UnstructuredGrid></VTKFile>")
)python";

  Mesh
  mesh_in(const std::string &name)
  {
    return read_mesh(name, MPI_COMM_SELF);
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
  for (const std::string name : {"binary.vtu",
                                 "text.vtu",
                                 "a.xdmf",
                                 "a.vtk",
                                 "binary.vtk",
                                 "other-name.vtk",
                                 "a.exo",
                                 "grids.xdmf",
                                 "pieces.vtu"})
    check_measures(name, mesh_in(name), expected);
  for (const std::string name :
       {"binary.vtu", "a.exo", "a.med", "pieces.vtu", "old-pieces.vtu"})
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
            has_note(legacy, "passed over: speed."));

  const Mesh pieces = mesh_in("pieces.vtu");
  verdict("the pieces of a .vtu are joined",
          pieces.boundary_faces.size() == 10);
  verdict("a warning of meshio's is passed on",
          has_note(pieces, "warns") && has_note(pieces, "torn"));
  check_measures("a pair of XDMF files",
                 read_mesh("cells.xdmf", MPI_COMM_SELF, {"faces.xdmf", "", ""}),
                 expected);
  verdict("an unknown XML element is named",
          has_note(mesh_in("grids.xdmf"), "passed over: Set."));
  const Mesh med = mesh_in("a.med");
  verdict("MED's families become groups",
          group_sizes(med) == "1 air=1, 2 all=2 | 1 way in=1" &&
            has_note(med, "probe"));
  const Mesh shell = mesh_in("shell.exo");
  check_measures("Exodus: side 3 is a triangle's first edge in space",
                 shell,
                 "2D region 1=0.5 left 7 others 0");
  verdict("Exodus: a name for two groups, and what is passed over",
          group_sizes(shell) == "1 sea=1 | 7 sea=1" &&
            has_note(shell, "attrib") &&
            has_note(shell, "node sets were passed over: 9."));
  const Mesh plane = mesh_in("plane.exo");
  verdict("Exodus: groups and sides as MOOSE counts them",
          group_sizes(plane) == "0 air=1 | 0 left=1, 1 slope=1" &&
            has_note(plane, "sides 1 to 3"));
  check_measures("Exodus: group 0 has an id of its own",
                 plane,
                 "2D region 1=0.5 left 2 others 0 others 1");
  check_measures(
    "a structured .vtk",
    mesh_of(
      "grid.vtk",
      "# vtk DataFile Version 3.0\n\nASCII\nDATASET "
      "STRUCTURED_POINTS\nDIMENSIONS 3 2 2\nORIGIN 0 0 0\nSPACING 1 1 "
      "1\nCELL_DATA 2\nSCALARS region int 1\nLOOKUP_TABLE default\n4 5\n"),
    "3D region 4=1 region 5=1 left 0 others 0");

  const std::string binary = read_bytes("binary.vtu");
  check_refused("a cut .vtu",
                "cut.vtu",
                binary.substr(0, binary.size() / 2),
                "a variant of vtu");

  setenv("GOSM_PYTHON", "no-such-python", 1);
  check_refusal("a .vtu without meshio",
                {"binary.vtu: ", "python3-meshio"},
                [] { mesh_in("binary.vtu"); });
  check_measures("a .vtk without Python", mesh_in("a.vtk"), expected);
}
