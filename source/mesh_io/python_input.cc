#include <mesh_io/python_scripts.h>
#include <mesh_io/readers.h>
#include <mesh_io/text_file.h>
#include <mesh_io/tokens.h>
#include <mesh_io/vtk_grid.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>

// Python's libraries decode XML, HDF5 and netCDF. A script hands the mesh over
// as a legacy VTK file, with a report of all else in lines of fields.
namespace mesh_io
{
  namespace
  {
    const char *const python_helpers = R"python(
"""Usage: OUTPUT REPORT FILE..."""
import os, re, sys, urllib.parse, warnings

output, report_path, *paths = sys.argv[1:]
os.environ.update(OPENBLAS_NUM_THREADS="1", COLUMNS="1000", HDF5_USE_FILE_LOCKING="FALSE")
warnings.filterwarnings("error", "string or file could not be read")
report, groups, point_lists, cell_lists = [], [], [], []


class Refusal(Exception):
    pass


def note(text):
    if ("note", text) not in report:
        report.append(("note", text))


def pass_over(kind, name):
    report.append(("passed", kind, name))


def text_of(characters):
    return characters.tobytes().split(b"\0")[0].decode(errors="replace").strip()


def new_group(number, name):
    """The data of cells that are in a group of the format's own."""
    groups.append(("group", number, name))
    return {"group": len(groups) - 1}


def add_points(points):
    """Returns their numbers. Those at the place of an earlier call's take its number."""
    points = numpy.pad(numpy.asarray(points, float), ((0, 0), (0, 3 - points.shape[1]))) + 0.0
    start = 0
    for earlier, numbers in point_lists:
        if numpy.array_equal(earlier, points):
            return numbers
        start += len(earlier)
    numbers = numpy.arange(start, start + len(points))
    if point_lists:
        known = numpy.concatenate([earlier for earlier, _ in point_lists] + [points])
        _, firsts, places = numpy.unique(known, axis=0, return_index=True, return_inverse=True)
        twins = firsts[places.ravel()[start:]]
        numbers = numpy.where(twins < start, twins, numbers)
    point_lists.append((points, numbers))
    return numbers


def pick(numbers, nodes):
    nodes = numpy.asarray(nodes).astype(numpy.int64)
    if nodes.size and not 0 <= nodes.min() <= nodes.max() < len(numbers):
        raise Refusal("An element names a node that is missing. Export the file again.")
    return numbers[nodes]


def add_cells(types, sizes, nodes, data):
    arrays = {}
    for name, values in data.items():
        if numpy.ndim(values) == 0 or numpy.size(values) == len(types):
            arrays[name] = numpy.broadcast_to(numpy.ravel(values), len(types))
        else:
            pass_over("arrays of cell data", name)
    cell_lists.append((types, sizes, nodes, arrays))


def add_block(kind, nodes, data):
    add_cells(numpy.full(len(nodes), kind), numpy.full(len(nodes), nodes.shape[1]), nodes.ravel(), data)


def write():
    if not cell_lists:
        raise Refusal("The file has no cells. Generate the mesh before saving it.")
    points = numpy.concatenate([points for points, _ in point_lists])
    types, sizes, nodes = (numpy.concatenate([cells[i] for cells in cell_lists]) for i in range(3))
    names = list(dict.fromkeys(name for cells in cell_lists for name in cells[3]))
    with open(output, "wb") as file:
        def put(heading, values, code):
            file.write(heading.encode() + b"\n" + numpy.asarray(values).astype(code).tobytes() + b"\n")
        put(f"#\n\nBINARY\nDATASET UNSTRUCTURED_GRID\nPOINTS {len(points)} double", points, ">f8")
        put(f"CELLS {len(sizes) + 1} {len(nodes)}\nOFFSETS long", numpy.append(0, numpy.cumsum(sizes)), ">i8")
        put("CONNECTIVITY int", nodes, ">i4")
        put(f"CELL_TYPES {len(types)}", types, ">i4")
        file.write(f"CELL_DATA {len(types)}\nFIELD data {len(names)}\n".encode())
        for name in names:
            values = [arrays.get(name, numpy.full(len(kinds), numpy.nan)) for kinds, _, _, arrays in cell_lists]
            put(f"{urllib.parse.quote(name or 'unnamed')} 1 {len(types)} double", numpy.concatenate(values), ">f8")
)python";

    const char *const python_main = R"python(
status = 0
try:
    import numpy
    read(paths)
    write()
except ImportError as error:
    status, report = 3, [("module", (error.name or "meshio").partition(".")[0])]
except Refusal as error:
    status, report = 2, [("refusal", error)]
except MemoryError:
    status, report = 2, [("memory", "")]
except Exception as error:
    status, report = 2, [("error", f"{type(error).__name__} {error}".strip())]
with open(report_path, "w", encoding="utf-8", errors="replace") as file:
    for fields in report + groups:
        print("\t".join(re.sub("[\t\r\n]", " ", str(field)) for field in fields), file=file)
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
      const pid_t child = fork();
      if (child == 0)
        {
          dup2(STDERR_FILENO, STDOUT_FILENO); // Libraries warn on either.
          execvp(arguments[0], arguments.data());
          _exit(lacks_a_module);
        }
      int status = 0;
      return child > 0 && waitpid(child, &status, 0) == child &&
                 WIFEXITED(status) ?
               WEXITSTATUS(status) :
               1;
    }

    using ReportLine = std::array<std::string, 3>;

    std::vector<ReportLine>
    read_report(const std::string &path)
    {
      std::vector<ReportLine> lines;
      std::ifstream           in(path);
      for (std::string line; std::getline(in, line);)
        {
          std::istringstream fields(line);
          for (std::string &field : lines.emplace_back())
            std::getline(fields, field, '\t');
        }
      return lines;
    }

    [[noreturn]] void
    refuse_for_python(const int          status,
                      const ReportLine  &line,
                      const std::string &format)
    {
      const auto &[kind, cause, unused_field] = line;
      if (status == lacks_a_module && cause.empty())
        refuse("This format needs Python, which is missing. Install Debian's "
               "python3-meshio, python3-h5py and python3-netcdf4. GOSM_PYTHON "
               "names another Python.");
      if (status == lacks_a_module)
        refuse("The Python module ",
               cause,
               " is missing. Install it with pip, or Debian's python3-",
               lower_case(cause),
               ". GOSM_PYTHON names another Python.");
      if (kind == "memory")
        throw std::bad_alloc();
      if (kind == "refusal")
        refuse(cause);
      refuse("The file is damaged, or a variant of ",
             format,
             " that is not read (",
             kind == "error" ? cause : "the reader crashed or ran out of time",
             ").");
    }
  } // namespace

  RawMesh
  read_with_python(const std::string      &path,
                   const std::string      &format,
                   const MeshOptions      &options,
                   const ScratchDirectory &scratch)
  {
    const std::string script = scratch.file("convert.py");
    const std::string output = scratch.file("converted");
    const std::string report = scratch.file("report");
    write_bytes(script,
                text_of(python_helpers, python_reader(format), python_main));

    // A Python of the user's own may hide the one that has Debian's packages.
    std::vector<std::string> pythons{"python3", "/usr/bin/python3"};
    if (const char *const chosen = std::getenv("GOSM_PYTHON"))
      pythons = {chosen};
    std::vector<std::string> command{"", script, output, report, path};
    if (!options.tags_file.empty())
      command.push_back(options.tags_file);
    int status = lacks_a_module;
    for (const std::string &python : pythons)
      if (status == lacks_a_module)
        {
          command[0] = python;
          status     = run_program(command);
        }
    const std::vector<ReportLine> lines = read_report(report);
    if (status != 0)
      refuse_for_python(
        status, lines.empty() ? ReportLine() : lines[0], format);

    VtkGrid                  grid = parse_legacy_vtk(read_bytes(output));
    std::vector<std::string> notes;
    for (const auto &[kind, first, second] : lines)
      if (kind == "note")
        notes.push_back(first);
      else if (kind == "passed")
        grid.passed_over[first].insert(second);
      else
        (grid.groups ? *grid.groups : grid.groups.emplace())
          .push_back({to_integer(first), second});
    RawMesh raw = to_raw_mesh(grid, options);
    raw.notes.insert(raw.notes.end(), notes.begin(), notes.end());
    return raw;
  }
} // namespace mesh_io
