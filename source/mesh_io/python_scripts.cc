#include <mesh_io/python_scripts.h>

#include <map>

namespace mesh_io
{
  namespace
  {
    // meshio decodes the arrays. It would then drop all pieces but the last,
    // and the cells that it does not know, so they are taken before that step.
    const char *const vtu_script = R"python(
def read(paths):
    from meshio.vtu import _vtu
    found = []
    def take(*parts):
        found.extend(parts)
        return [], {}
    _vtu._organize_cells = take
    # Version 2 changed only the order of two nodes, which their places tell.
    with open(paths[0], "rb") as file:
        text = re.sub(rb'(<VTKFile[^>]* version=")2\.\d"', rb'\g<1>1.0"', file.read(), count=1)
    with open(output, "wb") as file:
        file.write(text)
    reader = _vtu.VtuReader(output)
    starts, pieces, arrays = found
    for points, cells, data in zip(numpy.split(reader.points, starts[1:]), pieces, arrays):
        sizes = numpy.diff(cells["offsets"].ravel().astype(numpy.int64), prepend=0)
        add_cells(cells["types"].ravel(), sizes, pick(add_points(points), cells["connectivity"].ravel()), data)
    for name in reader.point_data or []:
        pass_over("arrays of point data", name)
)python";

    const char *const structured_vtk_script = R"python(
def read(paths):
    import meshio
    mesh = meshio.vtk.read(paths[0])
    numbers = add_points(mesh.points)
    for i, block in enumerate(mesh.cells):
        add_block({"line": 3, "quad": 9, "hexahedron": 12}[block.type], pick(numbers, block.data),
                  {name: blocks[i] for name, blocks in mesh.cell_data.items()})
    for name in mesh.point_data:
        pass_over("arrays of point data", name)
)python";

    // meshio reads one grid, but FEniCS writes one more for each set of tags.
    const char *const xdmf_script = R"python(
# For each name: the code in a mixed topology, VTK's type, and the number of nodes.
SHAPES = {"polyvertex": (1, 2, 1), "polyline": (2, 4, 2), "polygon": (3, 7, 3), "triangle": (4, 5, 3),
          "quadrilateral": (5, 9, 4), "tetrahedron": (6, 10, 4), "pyramid": (7, 14, 5), "wedge": (8, 13, 6),
          "hexahedron": (9, 12, 8), "edge_3": (34, 21, 3), "quadrilateral_9": (35, 28, 9),
          "triangle_6": (36, 22, 6), "quadrilateral_8": (37, 23, 8), "tetrahedron_10": (38, 24, 10),
          "pyramid_13": (39, 27, 13), "wedge_15": (40, 26, 15), "wedge_18": (41, 32, 18),
          "hexahedron_20": (48, 25, 20), "hexahedron_27": (50, 29, 27)}


def values_of(item, root, folder):
    if "Reference" in item.attrib:
        path = item.text if item.get("Reference") == "XML" else item.get("Reference")
        return values_of(root.find("./" + path.strip().split("/", 2)[2]), root, folder)
    if item.get("ItemType", "Uniform") != "Uniform":
        raise Refusal(f'Data items of the type {item.get("ItemType")} are not read. Write the numbers out.')
    text, form = (item.text or "").strip(), item.get("Format", "XML")
    if form == "HDF":
        import h5py
        name, _, inner = text.rpartition(":")
        with h5py.File(os.path.join(folder, name), "r") as file:
            return file[inner][()].ravel()
    if form == "Binary":
        kind = item.get("NumberType", item.get("DataType", "Float"))
        code = ({"Big": ">", "Little": "<"}.get(item.get("Endian"), "=")
                + {"Float": "f", "Int": "i", "UInt": "u", "Char": "i", "UChar": "u"}[kind]
                + ("1" if "Char" in kind else item.get("Precision", "4")))
        size = numpy.prod([int(n) for n in item.get("Dimensions").split()])
        return numpy.fromfile(os.path.join(folder, text), code, size, offset=int(item.get("Seek", 0)))
    return numpy.array(text.split(), float)


def points_of(geometry, load):
    kind = geometry.get("GeometryType", geometry.get("Type", "XYZ")).upper()
    if kind not in ("XY", "XYZ", "X_Y", "X_Y_Z"):
        raise Refusal(f"A geometry of the type {kind} is not read. Save an unstructured grid.")
    arrays = [load(item) for item in geometry.findall("DataItem")]
    return numpy.transpose(arrays) if "_" in kind else arrays[0].reshape(-1, len(kind))


def cells_of(topology, load):
    """The types, the sizes and the nodes."""
    name = topology.get("TopologyType", topology.get("Type")).lower()
    name = re.sub("^(tri|quad|tet|hex)_", lambda short: next(n for n in SHAPES if n.startswith(short[1])) + "_", name)
    if (name != "mixed" and name not in SHAPES) or "Order" in topology.attrib:
        raise Refusal(f'Elements of the type "{name}" are not supported. Mesh with simplices instead.')
    data, base = load(topology.find("DataItem")).astype(numpy.int64), int(topology.get("BaseOffset", 0))
    if name != "mixed":
        _, kind, size = SHAPES[name]
        size = int(topology.get("NodesPerElement", size)) if name.startswith("poly") else size
        count = len(data.reshape(-1, size))
        return numpy.full(count, kind), numpy.full(count, size), data - base
    by_code = {code: (kind, size) for code, kind, size in SHAPES.values()}
    data, at, kinds, sizes, nodes = data.tolist(), 0, [], [], []
    while at < len(data):
        kind, size = by_code[data[at]]
        if data[at] <= 3:
            at += 1
            size = max(data[at], 0)
        kinds.append(kind)
        sizes.append(size)
        nodes += data[at + 1:at + 1 + size]
        at += 1 + size
    return kinds, sizes, numpy.array(nodes, numpy.int64) - base


def grids_in(parent):
    grids = parent.findall("Grid")
    if parent.get("CollectionType") == "Temporal" and len(grids) > 1:
        pass_over("collections, but for their first time step,", parent.get("Name", "unnamed"))
        grids = grids[:1]
    for child in parent:
        if child.tag not in ("Grid", "Time", "Information", "DataItem"):
            pass_over("XML elements", child.tag.rpartition("}")[2])
    for grid in grids:
        if grid.get("GridType", "Uniform") in ("Collection", "Tree"):
            yield from grids_in(grid)
        else:
            yield grid


def read(paths):
    from xml.etree import ElementTree
    # A grid without points or cells of its own refers to those of an earlier one.
    earlier = {}
    for path in paths:
        root = ElementTree.parse(path).getroot()
        load = lambda item: values_of(item, root, os.path.dirname(os.path.realpath(path)))
        for grid in (grid for domain in root.findall("Domain") for grid in grids_in(domain)):
            if grid.get("GridType", "Uniform") != "Uniform":
                pass_over("grids", grid.get("Name", "unnamed"))
                continue
            numbers, cells, data = None, None, {}
            links = ""
            for child in grid:
                if "Reference" in child.attrib or (child.tag.endswith("}include") and not child.get("href")):
                    links += f'{child.get("xpointer")} {child.get("Reference")} {child.text}'
                elif child.tag == "Geometry":
                    numbers = add_points(points_of(child, load))
                elif child.tag == "Topology":
                    cells = cells_of(child, load)
                elif child.tag == "Attribute" and child.get("Center") == "Cell":
                    data[child.get("Name")] = load(child.find("DataItem"))
                elif child.tag == "Attribute":
                    pass_over("attributes that are not on cells", child.get("Name"))
                elif child.tag not in ("Time", "Information"):
                    pass_over("XML elements", child.tag.rpartition("}")[2])
            if numbers is None or cells is None:
                if not earlier:
                    raise Refusal("The first grid has no points or no cells. Name the file that has the mesh.")
                named = re.search("@Name=.([^'\"]*)", links)
                source = earlier.get(named and named[1], next(iter(earlier.values())))
                numbers, cells = source[0] if numbers is None else numbers, cells or source[1]
            earlier.setdefault(grid.get("Name", ""), (numbers, cells))
            add_cells(cells[0], cells[1], pick(numbers, cells[2]), data)
)python";

    // meshio would drop the numbers of the blocks, and the side sets.
    const char *const exodus_script = R"python(
CUBE = [*range(12), *range(16, 20), *range(12, 16), 23, 24, 25, 26, 21, 22, 20]
PRISM = [*range(9), 12, 13, 14, 9, 10, 11, 15, 16, 17]
LINE = (1, {2: 3, 3: 21}, "", range(3))
# The dimension, VTK's type for each number of nodes, the corners of each side, and VTK's order of the nodes.
SHAPES = {"HEX": (3, {8: 12, 20: 25, 27: 29}, "0154 1265 2376 0473 0321 4567", CUBE),
          "TET": (3, {4: 10, 10: 24}, "013 123 032 021", range(10)),
          "WED": (3, {6: 13, 15: 26, 18: 32}, "0143 1254 0352 021 345", PRISM),
          "PYR": (3, {5: 14, 13: 27}, "014 124 234 304 0321", range(13)),
          "QUA": (2, {4: 9, 8: 23, 9: 28}, "01 12 23 30", range(9)),
          "SHE": (2, {4: 9, 8: 23, 9: 28}, "0123 0321 01 12 23 30", range(9)),
          "TRI": (2, {3: 5, 6: 22, 7: 34}, "01 12 20", range(7)),
          "BAR": LINE, "BEA": LINE, "TRU": LINE, "EDG": LINE}
HARMLESS = ("coor", "connect", "eb_", "ss_", "elem_ss", "side_ss", "dist_fact", "qa_", "info_", "time_")


def read(paths):
    import netCDF4
    file = netCDF4.Dataset(paths[0])
    file.set_auto_mask(False)
    file.set_auto_chartostring(False)
    data = file.variables
    axes = [data[name][:] for name in ("coordx", "coordy", "coordz") if name in data] or data["coord"][:]
    numbers = add_points(numpy.transpose(axes))

    def listed(prefix, variable):
        for i, number in enumerate(data[prefix + "_prop1"][:] if prefix + "_prop1" in data else []):
            if f"{variable}{i + 1}" in data:
                yield i + 1, int(number), text_of(data[prefix + "_names"][i]) if prefix + "_names" in data else ""

    blocks = [(data[f"connect{i}"], number, name) for i, number, name in listed("eb", "connect")]
    side_sets = [(data[f"elem_ss{i}"][:], data[f"side_ss{i}"][:], number, name)
                 for i, number, name in listed("ss", "elem_ss")]
    dim = max(SHAPES.get(block.elem_type[:3].upper(), [0])[0] for block, _, _ in blocks)
    first = 1
    side_groups = [new_group(number, name) for _, _, number, name in side_sets]
    numbers_of_sides = {number for _, _, number, _ in side_sets}
    used_sides = {int(side) for _, sides, _, _ in side_sets for side in numpy.unique(sides)}
    for block, number, name in blocks:
        element, first, start = block.elem_type.upper(), first + len(block), first
        own_dim, types, corners, order = SHAPES.get(element[:3], (0, {}, "", []))
        size = max((n for n in types if n <= block.shape[1]), default=0)
        if size == 0:
            pass_over("types of elements", element)
            continue
        if size < block.shape[1]:
            pass_over("types of elements, but for their outer nodes,", element)
        nodes = pick(numbers, block[:] - 1)
        if own_dim < dim and number in numbers_of_sides:
            number, name = None, name or f"block {number}"
        add_block(types[size], nodes[:, order[:size]], new_group(number, name))

        # In space a triangle has two faces before its edges, but libMesh counts as in the plane.
        if element[:3] == "TRI" and len(axes) == 3:
            if dim == 3 or "SHELL" in element or used_sides & {4, 5} or not used_sides & {1, 2}:
                corners = "012 021 " + corners
            else:
                note("The triangles' edges are taken for the sides 1 to 3, although there are three coordinates.")
        corners = [[int(corner) for corner in side] for side in corners.split()]
        for (elements, sides, number, name), group in zip(side_sets, side_groups):
            is_here = (start <= elements) & (elements < first)
            for side in numpy.unique(sides[is_here]):
                face = corners[side - 1] if 1 <= side <= len(corners) else []
                if face and (len(face) > 2) == (dim == 3):
                    add_block({2: 3, 3: 5, 4: 9}[len(face)], nodes[elements[is_here & (sides == side)] - start][:, face], group)
                else:
                    pass_over("sides that bound no cell", f"side {side} in side set {name or number}")
    if any(((elements < 1) | (elements >= first)).any() for elements, _, _, _ in side_sets):
        raise Refusal("A side set names an element that is missing. Export the file again.")

    for _, number, name in listed("ns", "node_ns"):
        pass_over("node sets", name or number)
    for name in data:
        if not name.startswith(HARMLESS + ("ns_", "node_ns")) and not name.endswith("_map"):
            pass_over("variables", re.sub(r"\d.*", "", name))
)python";

    // meshio gives families to the wrong cells if some have none, and fails on
    // a family without groups.
    const char *const med_script = R"python(
TYPES = {"PO1": 1, "SE2": 3, "SE3": 21, "TR3": 5, "TR6": 22, "TR7": 34, "QU4": 9, "QU8": 23, "QU9": 28,
         "TE4": 10, "T10": 24, "PY5": 14, "P13": 27, "PE6": 13, "P15": 26, "P18": 32, "HE8": 12, "H20": 25, "H27": 29}


def families_in(folder):
    """The names of the groups of each family."""
    return {int(family.attrs["NUM"]): [text_of(name) for name in numpy.reshape(family["GRO/NOM"][()], (-1, 80))]
            for family in folder.values() if "GRO" in family}


def read(paths):
    import h5py
    file = h5py.File(paths[0], "r")
    if len(file["ENS_MAA"]) != 1:
        raise Refusal(f'The file has several meshes ({", ".join(file["ENS_MAA"])}), but only one is read. Export one.')
    (name, mesh), = file["ENS_MAA"].items()
    if mesh.attrs.get("TYP", 0) != 0 or mesh.attrs.get("REP", 0) != 0:
        raise Refusal("The mesh is structured, or not in Cartesian coordinates. Export it as an unstructured one.")
    steps = [mesh] if "NOE" in mesh else list(mesh.values())
    if len(steps) > 1:
        note("Only the first time step of the mesh is read.")
    step = steps[0]
    numbers = add_points(step["NOE/COO"][()].reshape(int(mesh.attrs.get("ESP", mesh.attrs["DIM"])), -1).T)
    folders = step["FAS"] if "FAS" in step else file.get("FAS/" + name, {})
    families = families_in(folders.get("ELEME", {}))
    names = sorted({name for names in families.values() for name in names})
    group_of = {name: new_group(None, name) for name in names}

    for kind, cells in step["MAI"].items():
        if kind not in TYPES or "NOD" not in cells:
            raise Refusal(f'Elements of the type "{kind}" are not supported. Mesh with simplices instead.')
        nodes = pick(numbers, cells["NOD"][()].reshape(-1, int(cells["NOD"].attrs["NBR"])).T - 1)
        if kind == "H27":
            nodes = nodes[:, [*range(20), 24, 22, 21, 23, 20, 25, 26]]
        add_block(TYPES[kind], nodes, new_group(0, ""))
        tags = cells["FAM"][()] if "FAM" in cells else numpy.zeros(len(nodes))
        for name in names:
            members = numpy.isin(tags, [number for number, names in families.items() if name in names])
            add_block(TYPES[kind], nodes[members], group_of[name])

    for names in families_in(folders.get("NOEUD", {})).values():
        for name in set(names) - set(group_of):
            pass_over("groups of nodes", name)
    for name in file.get("CHA", {}):
        pass_over("fields", name)
    for name in {*file, *step} - {"INFOS_GENERALES", "ENS_MAA", "FAS", "CHA", "PROFILS", "GAUSS", "NOE", "MAI"}:
        pass_over("folders", name)
)python";
  } // namespace

  const char *
  python_reader(const std::string &format)
  {
    static const std::map<std::string, const char *> scripts{
      {"vtu", vtu_script},
      {"vtk", structured_vtk_script},
      {"xdmf", xdmf_script},
      {"exodus", exodus_script},
      {"med", med_script}};
    return scripts.at(format);
  }
} // namespace mesh_io
