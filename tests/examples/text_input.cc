// A .prm or speed table, however it was typed or saved, means the same as its
// clean twin, or is refused with file, line and cause.

#include <acoustics/input/solver_options.h>
#include <acoustics/model/model.h>
#include <acoustics/output/files.h>
#include <mesh_io/table_formats.h>

#include <algorithm>

#include "check.h"

namespace
{
  using namespace mesh_io;
  using namespace acoustics;

  // Two triangles. The left side is in the groups 7 and 9, and the diagonal in
  // group 5.
  const std::string two_triangles =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n4\n"
    "1 7 \"Inlet #1\"\n1 8 \"9\"\n1 5 \"screen\"\n2 2 \"foam\"\n"
    "$EndPhysicalNames\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n"
    "$EndNodes\n$Elements\n7\n1 1 2 7 1 1 4\n2 1 2 8 2 1 2\n3 1 2 9 1 1 4\n"
    "4 1 2 5 3 1 3\n5 1 2 6 1 1 4\n6 2 2 1 1 1 2 3\n7 2 2 2 2 1 3 4\n"
    "$EndElements\n";

  const std::string clean_prm = R"(set Mesh = meshes/my mesh.msh
set Frequencies = 10.5; 21
subsection Medium foam
  set Speed = 120.5
  set Loss = 0.25
end
subsection Boundary "Inlet #1"
  set Type = impedance
  set Impedance = 2.5 - 0.5i
end
subsection Point source 1
  set Position = 0.5; 0.25
end
subsection Solver
  set Subdomains = 2
  subsection Coarse space
    set Bound = 1.5
  end
end
)";

  Model
  model_of(const std::string &prm)
  {
    return {read_settings(make_file("a.prm", prm), MPI_COMM_SELF),
            MPI_COMM_SELF};
  }

  std::string
  meaning(const std::string &prm)
  {
    Model model = model_of(prm);
    model.settings.notes.clear();
    const gosm::Options options = solver_options(model.settings.solver);
    std::string         text    = model.description() + "\n";
    for (const double frequency : model.settings.frequencies)
      text += model.accuracy(frequency) + "\n";
    return text_of(text,
                   "subdomains ",
                   options.n_subdomains,
                   ", bound ",
                   options.coarse.bound.value_or(0));
  }

  void
  check_prm_twins()
  {
    const std::string expected = meaning(clean_prm);
    std::cout << expected << '\n';
    const auto same = [&](const std::string &name, const std::string &prm) {
      verdict(".prm with " + name, meaning(prm) == expected);
    };
    const auto edit = [](const char *from, const char *to) {
      return replaced(clean_prm, from, to);
    };
    same("a byte-order mark", "\xEF\xBB\xBF" + clean_prm);
    same("UTF-16", utf16(clean_prm));
    same("UTF-16 without a mark", utf16(clean_prm).substr(2));
    same("UTF-16, big-endian",
         "\xFE\xFF" + utf16(" " + clean_prm).substr(3, 2 * clean_prm.size()));
    same("CRLF", edit("\n", "\r\n"));
    same("CR", edit("\n", "\r"));
    same("a title and empty rows",
         "My room, 2nd try\n\n" + edit("\n", "\n \n"));
    same("a comment in Latin-1", "# caf\xE9\n" + clean_prm);
    same("decimal commas", replaced(edit(".", ","), ",msh", ".msh"));
    same("commas in lists", edit(";", ","));
    same("spaces in lists", edit(";", ""));
    same("brackets", edit("0.5; 0.25", "(0.5,0.25)"));
    same("tabs", edit(" = ", "\t=\t"));
    same("typographic signs", replaced(edit(" = ", "\u00A0= "), "-", "\u2212"));
    same("lower case", lower_case(clean_prm));
    same("upper case",
         replaced(
           edit("set Type = impedance", "SET TYPE = IMPEDANCE"), "end", "END"));
    same("a Windows path in quotes",
         edit("meshes/my mesh.msh", "\"meshes\\my mesh.msh\""));
    same("groups by number", replaced(edit("\"Inlet #1\"", "7"), "foam", "2"));
    same("a sweep", edit("10.5; 21", "10.5 to 25 step 10.5"));
    same("a continued line", edit("10.5; ", "10.5; \\\n"));
    same("exponents", edit("2.5 - 0.5i", "+25e-1-5E-1j"));

    const Model from_template =
      model_of(replaced(template_file(), "mesh.msh", "meshes/my mesh.msh"));
    verdict("the template is valid, and holds the defaults",
            solver_options(from_template.settings.solver).n_subdomains == 0 &&
              from_template.accuracy(1) ==
                model_of("set Mesh = meshes/my mesh.msh").accuracy(1));
  }

  void
  check_prm_refusals()
  {
    const auto refused =
      [](const char *from, const char *to, const int line, const char *cause) {
        std::string name = to;
        std::replace(name.begin(), name.end(), '\n', '|');
        const auto action = [&] { meaning(replaced(clean_prm, from, to)); };
        check_refusal("\"" + valid_utf8(name) + "\"",
                      {text_of("a.prm:", line, ": "), cause},
                      action);
      };
    refused("120.5", "1,500", 4, "decimals or thousands");
    refused("120.5", "1.500\nset Density = 1,2", 4, "decimals or thousands");
    refused("120.5", "120 m/s", 4, "not a number");
    refused("120.5", "nan", 4, "not a number");
    refused("120.5", "1e999", 4, "not a number");
    refused("120.5", "-3", 4, "greater than 0");
    refused("= 120.5", "=", 4, "value is missing");
    refused("10.5; 21", "10,5", 2, "one number or two");
    refused("10.5; 21", "10, 20,30", 2, "semicolons");
    refused("10.5; 21", "10; 10.0", 2, "distinct");
    refused("10.5; 21", "10 to 5 step 1", 2, "must rise");
    refused("0.5; 0.25", "0,5,0,25", 12, "4 coordinates");
    refused("0.5; 0.25", "0.5; 0.25; 1", 12, "mesh is 2D");
    refused("Loss", "Los", 5, "Speed, Density, Loss");
    refused("Loss", "speed", 5, "set twice");
    refused("set Loss =", "set Loss", 5, "not understood");
    refused("Medium", "Mediun", 3, "no subsection");
    refused("foam", "f\xF6hn", 3, "code page");
    refused("foam", "steel", 3, "Use one of: 1, 2 \"foam\"");
    refused("\"Inlet #1\"", "9", 7, "may mean any of");
    refused("\"Inlet #1\"", "screen", 7, "no face on the boundary");
    refused("Point source 1",
            "Boundary 6\nset Type = soft\nend\nsubsection Point source",
            11,
            "overlaps");
    refused("= impedance", "= rigid", 8, "absorbing, impedance, hard");
    refused("= impedance", "= hard", 9, "does not apply");
    refused("2.5 -", "-2.5 -", 9, "passive");
    refused("  end\nend", "  end", 14, "no \"end\"");
    refused("my mesh", "no mesh", 1, "relative to the .prm");
    refused("set Freq", "set Degree = 3\nset Freq", 2, "degree 1 or 2");
    refused("Subdomains", "Wavenumber", 15, "no such entry");
    refused("Bound = 1.5", "Enabled = maybe", 17, "automatic, on, off");
    refused("Bound = 1.5", "Bound = -1", 14, "bound");
    check_refusal("a mesh beyond memory", {"does not fit in memory"}, [] {
      model_of("set Mesh = cube.geo\nset Refinements = 12");
    });
  }

  const std::string clean_table = "1500,1600.5,1700\n2500,2600,2700.25\n";

  void
  check_tables()
  {
    const auto table_of = [](const std::string               &bytes,
                             const std::optional<DecimalMark> mark = {}) {
      return parse_speed_table(decode_text(bytes, "t.csv"), "t.csv", 1, mark);
    };
    const auto same = [&](const std::string &name, const std::string &bytes) {
      const SpeedTable table = table_of(bytes);
      verdict("table with " + name,
              table.size[0] == 3 && table.size[1] == 2 &&
                table.speeds ==
                  std::vector<double>{1500, 1600.5, 1700, 2500, 2600, 2700.25});
    };
    same("commas", clean_table);
    same("a byte-order mark", "\xEF\xBB\xBF" + clean_table);
    same("UTF-16 and CRLF", utf16(replaced(clean_table, "\n", "\r\n")));
    same("commas and spaces", replaced(clean_table, ",", ", "));
    for (const auto &[name, separator] :
         std::map<std::string, std::string>{{"semicolons", ";"},
                                            {"tabs", "\t"},
                                            {"spaces", "  "},
                                            {"bars", "|"}})
      {
        const std::string text = replaced(clean_table, ",", separator);
        same(name, text);
        same(name + " and decimal commas", replaced(text, ".", ","));
      }
    same("titles and empty rows",
         "sep=,\nSurvey of 2020; in m/s,,\n\nA,B,C\n,,\n" +
           replaced(clean_table, "\n", "\n\n"));
    same("empty columns", ",1500,1600.5,1700,\n,2500,2600,2700.25,");
    same("quotes", "\"1500\",\"1600,5\",1700\n2500,2600,\"2700,25\"\n");
    same("thousands", "1.500;1.600,5;1.700\n2.500;2.600;2.700,25\n");
    same("exponents", "1.5e3,1.6005E+03,1700\n2500,2600,2700.25 # deep\n");
    verdict(
      "a given decimal mark settles a doubt",
      table_of("1.500;1.600\n1.700;1.800", DecimalMark::comma).speeds[0] ==
          1500 &&
        table_of("1.500;1.600\n1.700;1.800", DecimalMark::point).speeds[0] ==
          1.5);

    const auto refused =
      [&](const char *name, const std::string &text, const char *cause) {
        check_refusal(name, {cause}, [&] { table_of(text); });
      };
    refused("1,500", "9;9\n1,500;1,600\n", "t.csv:2: The mark in \"1,500\"");
    refused("1.500 between semicolons", "1.500;9\n9;9\n", "t.csv:1: The mark");
    refused("mixed marks", "1,5;2\n2.5;3\n", "t.csv:2: \"2.5\" in column 1");
    refused("spaces or commas",
            "1 500,1 600\n1 500,1 600\n",
            "t.csv:2: The values may");
    refused("a short row", clean_table + "\n1,2\n", "t.csv:4: This row has 2");
    refused("a gap", "1,,3\n" + clean_table, "t.csv:1: \"\" in column 2");
    refused("a slip in the first row",
            "l500,1600,1700\n" + clean_table,
            "t.csv:1: \"l500\"");
    refused(
      "a first row of NaN", "NaN,NaN,NaN\n" + clean_table, "t.csv:1: \"NaN\"");
    refused("a spreadsheet's error",
            "#N/A,#N/A,#N/A\n" + clean_table,
            "t.csv:1: \"#N/A\"");
    refused(
      "a speed of 0", clean_table + "1,0,1\n", "t.csv:3: \"0\" in column 2");
    refused("text between rows",
            clean_table + "deep\n" + clean_table,
            "t.csv:3: \"deep\"");
    refused(
      "column numbers", "1,2,3\n" + clean_table, "t.csv:1: The first row");
    refused(
      "a list of points", "x,y,c\n" + clean_table, "t.csv:1: This is a list");
    refused("one row", "1,2,3\n", "t.csv: A speed table needs");
    refused(
      "a workbook", std::string("PK\3\4\0", 5), "t.csv:1: This is binary");
  }

  void
  check_table_geometry()
  {
    // The speed is 100 + x - 10 y - 100 z.
    make_file("t.csv", "100,102\n130,132\n\n500,502\n530,532\n");
    const std::string table = "subsection Speed table\nset File = t.csv\n";
    const Model box = model_of("set Frequency = 10\nset Degree = 1\n" + table +
                               "set Spacing = 2, 3, 4\nset Slices = 2\nend");
    verdict("a 3D table is interpolated",
            std::abs(box.table_speed(0, {{0.5, -1, -3}}) - 410.5) < 1e-9);
    verdict("its box has ten points a wavelength",
            box.mesh.cells.size() == 24 && box.mesh.boundaries.size() == 6 &&
              std::abs(box.resolution.points_per_wavelength(10, 1) - 10) <
                1e-9);
    verdict("too few points are warned of",
            box.accuracy(10).find("Warning") == std::string::npos &&
              box.accuracy(20).find("Warning") != std::string::npos);
    check_refusal("a table beside the mesh",
                  {"a.prm:2: The table reaches from (0, -3) to (1, 0)"},
                  [&] {
                    model_of("set Mesh = meshes/my mesh.msh\n" + table +
                             "set Spacing = 1\nend");
                  });
  }

  void
  check_results()
  {
    verdict("names stay text in a CSV",
            csv_text("=1+1") == "\"'=1+1\"" &&
              csv_text("a,\"b\"") == "\"a,\"\"b\"\"\"");
    verdict("names stay text in XML",
            xml_text("<a&\">") == "&lt;a&amp;&quot;&gt;");

    // The draft cannot be written, as a directory has its name.
    const std::string path = make_file("good.csv", "good");
    make_file(text_of("good.csv.", getpid(), ".tmp/obstacle"), "");
    check_refusal("a failed write", {"cannot be written"}, [&] {
      replace_file(path, "bad");
    });
    verdict("it leaves the good file", read_bytes(path) == "good");
  }
} // namespace

int
main()
{
  make_file("meshes/my mesh.msh", two_triangles);
  make_file("cube.geo",
            "SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 1, 1, 1};");
  check_prm_twins();
  check_prm_refusals();
  check_tables();
  check_table_geometry();
  check_results();
}
