#include <mesh_io/input_error.h>
#include <mesh_io/raw_mesh.h>
#include <mesh_io/scratch_directory.h>
#include <mesh_io/text_file.h>
#include <spawn.h>
#include <sys/wait.h>

#include <fstream>

// meshio, a Python library, turns a file into Gmsh's format. The script is part
// of the program, so that it needs no place in an installation.
namespace mesh_io
{
  namespace
  {
    const char *const converter = R"python(
"""Usage: FILE FORMAT OUTPUT REPORT. The report gets the notes, or the error."""
import sys

path, kind, output, report = sys.argv[1:]
notes = []
REGION_NAMES = ["materialid", "matid", "material", "materialids", "region", "regions",
                "gmshphysical", "cellentityids", "meditref", "attribute", "celltags"]


def regions_of(mesh):
    """The whole numbers of the cell data that most likely are the regions."""
    whole = {"".join(filter(str.isalnum, name.lower())): name
             for name, blocks in mesh.cell_data.items()
             if all(b.size == len(b) and (b == numpy.round(b)).all() for b in blocks)}
    known = [whole[key] for key in REGION_NAMES if key in whole]
    name = (known or (list(whole.values()) if len(whole) == 1 else []) or [None])[0]
    if name:
        notes.append(f'The regions are those of the cell data "{name}".')
    others = ", ".join(f'"{other}"' for other in mesh.cell_data if other != name)
    if others:
        notes.append(f"The cell data {others} is not used."
                     + ("" if name else ' To give the regions, it must be called "region".'))
    if not name:
        return [numpy.zeros(len(block.data)) for block in mesh.cells]
    return [numpy.maximum(block.ravel(), 0) for block in mesh.cell_data[name]]


def read_with_meshio():
    mesh = getattr(meshio, kind).read(path)
    cells = [(block.type, block.data) for block in mesh.cells]
    return mesh.points, list(zip(cells, regions_of(mesh))), {}


def read_exodus():
    """meshio would drop the blocks' numbers and the side sets."""
    import netCDF4
    file = netCDF4.Dataset(path)
    file.set_auto_mask(False)
    data = file.variables
    axes = [data[name][:] for name in ("coordx", "coordy", "coordz") if name in data]
    points = numpy.transpose(axes or data["coord"][:])
    cube = [*range(12), *range(16, 20), *range(12, 16), 23, 24, 25, 26, 21, 22, 20]
    prism = [*range(9), 12, 13, 14, 9, 10, 11]
    # The name in meshio, the corners of each side, and meshio's order of the nodes.
    shapes = {"HEX": ("hexahedron", "0154 1265 2376 0473 0321 4567", cube),
              "TET": ("tetra", "013 123 032 021", range(10)),
              "WED": ("wedge", "0143 1254 0352 021 345", prism),
              "PYR": ("pyramid", "014 124 234 304 0321", range(5)),
              "QUA": ("quad", "01 12 23 30", range(9)),
              "SHE": ("quad", "0123 0321 01 12 23 30", range(9)),
              "TRI": ("triangle", "01 12 20", range(6))}
    blocks, names, elements = [], {}, []

    def groups(prefix, dim):
        for i, number in enumerate(data[prefix + "_prop1"][:] if prefix + "_prop1" in data else []):
            if prefix + "_names" in data:
                name = data[prefix + "_names"][i].tobytes().split(b"\0")[0].decode(errors="replace")
                if name:
                    names[dim, int(number)] = name
            yield i + 1, number

    for i, number in groups("eb", "cells"):
        if f"connect{i}" not in data:
            continue
        nodes = data[f"connect{i}"][:] - 1
        element = data[f"connect{i}"].elem_type.upper()
        if element[:3] not in shapes:
            notes.append(f"The elements of the type {element} are ignored.")
            elements += [None] * len(nodes)
            continue
        shape, sides, order = shapes[element[:3]]
        nodes = nodes[:, order[:nodes.shape[1]]]
        is_linear = nodes.shape[1] == len(set(sides) - {" "})
        blocks.append(((shape + ("" if is_linear else str(nodes.shape[1])), nodes), number))
        sides = [[int(corner) for corner in side] for side in sides.split()]
        elements += [(cell, sides) for cell in nodes]
    for i, number in groups("ss", "faces"):
        if f"elem_ss{i}" in data:
            faces = [elements[e - 1][0][elements[e - 1][1][s - 1]]
                     for e, s in zip(data[f"elem_ss{i}"][:], data[f"side_ss{i}"][:]) if elements[e - 1]]
            for size, shape in ((2, "line"), (3, "triangle"), (4, "quad")):
                blocks.append(((shape, numpy.array([f for f in faces if len(f) == size])), number))
    if "ns_prop1" in data:
        notes.append("The node sets are not read. Boundaries are side sets.")
    return points, blocks, names


def convert():
    points, blocks, names = read_exodus() if kind == "exodus" else read_with_meshio()
    blocks = [(cells, ids) for cells, ids in blocks if len(cells[1]) and cells[0] != "vertex"]
    ids = [numpy.broadcast_to(ids, len(cells[1])).astype(numpy.int32) for cells, ids in blocks]
    points = numpy.pad(numpy.asarray(points, float), ((0, 0), (0, 3 - points.shape[1])))
    # meshio does not put the nodes of these shapes into Gmsh's order.
    other = {"pixel": ("quad", [0, 1, 3, 2]), "voxel": ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6]),
             "wedge18": ("wedge15", range(15))}
    cells = [(other[t][0], nodes[:, other[t][1]]) if t in other else (t, nodes) for (t, nodes), _ in blocks]
    mesh = meshio.Mesh(points, cells, cell_data={"gmsh:physical": ids, "gmsh:geometrical": ids})
    dim = max((block.dim for block in mesh.cells), default=0)
    mesh.field_data = {name: [number, dim - (what == "faces")] for (what, number), name in names.items()}
    meshio.gmsh.write(output, mesh, fmt_version="2.2", binary=True)


status = 0
try:
    import meshio
    import numpy
    # meshio 5.3 reads and writes these shapes, but has left them out of this table.
    getattr(meshio._mesh, "topological_dimension", {}).update(wedge15=3, pyramid13=3)
    convert()
except ImportError as error:
    status, notes = 3, [error.name or "meshio"]
except Exception as error:
    status, notes = 2, [f"{type(error).__name__} {error}".strip()]
with open(report, "w", encoding="utf-8") as file:
    file.write("\n".join(notes))
sys.exit(status)
)python";

    constexpr int lacks_a_module = 3;

    /** The exit status. A program that is not there lacks all modules. */
    int
    run_program(std::vector<std::string> words)
    {
      std::vector<char *> arguments;
      arguments.reserve(words.size() + 1);
      for (std::string &word : words)
        arguments.push_back(word.data());
      arguments.push_back(nullptr);
      pid_t child  = 0;
      int   status = 0;
      if (posix_spawnp(&child,
                       arguments[0],
                       nullptr,
                       nullptr,
                       arguments.data(),
                       environ) != 0)
        return lacks_a_module;
      return waitpid(child, &status, 0) == child && WIFEXITED(status) ?
               WEXITSTATUS(status) :
               1;
    }
  } // namespace

  RawMesh
  read_with_meshio(const std::string &path, const std::string &format)
  {
    const ScratchDirectory scratch;
    const std::string      script = scratch.file("convert.py");
    const std::string      mesh   = scratch.file("mesh.msh");
    const std::string      report = scratch.file("report");
    write_bytes(script, converter);

    // A Python of the user's own may hide the one that has Debian's packages.
    std::vector<std::string> pythons{"python3", "/usr/bin/python3"};
    if (const char *const chosen = std::getenv("GOSM_PYTHON"))
      pythons = {chosen};
    int status = lacks_a_module;
    for (const std::string &python : pythons)
      if (status == lacks_a_module)
        status = run_program({python, script, path, format, mesh, report});

    std::vector<std::string> lines;
    std::ifstream            in(report);
    for (std::string line; std::getline(in, line);)
      lines.push_back(valid_utf8(line));
    if (status == lacks_a_module)
      {
        const std::string module = lines.empty() ? "meshio" : lines[0];
        refuse("The Python module ",
               module,
               " is missing. Install it with pip, or Debian's python3-",
               lower_case(module),
               ". GOSM_PYTHON names another Python.");
      }
    if (status != 0)
      refuse("The file is damaged, or a variant of ",
             format,
             " that is not read (",
             lines.empty() ? "the reader crashed" : lines[0],
             ").");

    RawMesh raw   = read_old_msh(mesh);
    raw.model_dim = 0;
    raw.notes.insert(raw.notes.end(), lines.begin(), lines.end());
    return raw;
  }
} // namespace mesh_io
