#include <mesh_io/cell_shapes.h>
#include <mesh_io/mesh_builder.h>
#include <mesh_io/readers.h>
#include <mesh_io/text_file.h>
#include <mesh_io/tokens.h>

#include <algorithm>
#include <cmath>

// One zone of Tecplot's text format: a grid, or a list of nodes and cells.
namespace mesh_io
{
  namespace
  {
    using TecplotHeader = std::map<std::string, std::vector<std::string>>;

    // In lower case. Quotes and parentheses hold a word together.
    void
    append_tecplot_words(const std::string_view    line,
                         std::vector<std::string> &words)
    {
      for (std::size_t at = 0;
           (at = line.find_first_not_of(" \t,", at)) < line.size();)
        {
          const bool        is_held = line[at] == '"' || line[at] == '(';
          const std::size_t start   = at + (is_held ? 1 : 0);
          const std::size_t end =
            line[at] == '=' ?
              at + 1 :
              std::min(line.size(),
                       line.find_first_of(line[at] == '"' ? "\"" :
                                          line[at] == '(' ? ")" :
                                                            " \t,=",
                                          start));
          words.push_back(
            lower_case(std::string(line.substr(start, end - start))));
          at = end + (is_held ? 1 : 0);
        }
    }

    // The values by their keys, up to the next line of numbers.
    TecplotHeader
    read_tecplot_header(Tokens &in)
    {
      std::vector<std::string> words;
      while (!in.peek().empty() &&
             std::string_view("+-.0123456789").find(in.peek()[0]) ==
               std::string_view::npos)
        append_tecplot_words(in.rest_of_line(), words);

      TecplotHeader header;
      std::string   key;
      for (std::size_t w = 0; w < words.size(); ++w)
        if (w + 1 < words.size() && words[w + 1] == "=")
          header[key = words[w++]];
        else if (words[w] == "zone" && (w == 0 || words[w - 1] != "="))
          header[key = "zone"].emplace_back();
        else
          header[key].push_back(words[w]);
      return header;
    }

    class TecplotReader
    {
    public:
      explicit TecplotReader(const std::string &original)
        : text(original)
        , in(text, '#')
      {
        std::replace(text.begin(), text.end(), ',', ' ');
        header = read_tecplot_header(in);
      }

      RawMesh
      read()
      {
        if (header.count("zone") == 0)
          in.refuse("This is not a Tecplot file, whose numbers follow a ZONE. "
                    "Export the mesh in Gmsh's MSH format.");
        if (value({"varlocation"}).find("cell") != std::string::npos ||
            header.count("passivevarlist") != 0)
          refuse("The zone has variables that are not at its nodes. Export its "
                 "coordinates alone.");
        if (value({"n", "nodes"}).empty())
          read_grid();
        else
          read_cells();
        note_header();
        read_other_zones();
        return mesh.finish();
      }

    private:
      /** That of the first of the @p keys that the header has. */
      std::string
      value(const std::initializer_list<const char *> keys) const
      {
        for (const char *key : keys)
          if (header.count(key) != 0 && !header.at(key).empty())
            return header.at(key)[0];
        return "";
      }

      std::size_t
      size(const std::initializer_list<const char *> keys,
           const std::size_t                         factor = 1) const
      {
        const std::string word = value(keys);
        const long        n = word.empty() ? 1 : to_integer(word).value_or(0);
        if (n < 1 || static_cast<std::size_t>(n) > text.size() / factor)
          in.refuse_damage("There is no room for ", excerpt(word), " items");
        return n;
      }

      Vertices
      read_nodes(const std::size_t n_nodes, const unsigned int dim)
      {
        std::vector<std::string> names = header["variables"];
        if (names.empty())
          for (unsigned int d = 0; d < dim; ++d)
            names.emplace_back(1, "xyz"[d]);
        // An axis goes by its name, perhaps with a unit, or else by its place.
        std::vector<unsigned int> axis_of(names.size(), dim);
        for (unsigned int d = 0; d < dim; ++d)
          {
            const std::size_t named =
              std::find_if(names.begin(),
                           names.end(),
                           [&](const std::string &name) {
                             return name.substr(0, name.find_first_of(" [(")) ==
                                    std::string(1, "xyz"[d]);
                           }) -
              names.begin();
            const std::size_t place = named < names.size() ? named : d;
            if (place >= names.size() || axis_of[place] != dim)
              refuse(
                "No variable is the coordinate ", "XYZ"[d], ". Name one so.");
            axis_of[place] = d;
          }
        for (std::size_t v = 0; v < names.size(); ++v)
          if (axis_of[v] == dim)
            mesh.raw.passed_over["variables"].insert(names[v]);

        const bool is_by_block =
          value({"f", "datapacking"}).find("block") != std::string::npos;
        Vertices x(n_nodes);
        for (std::size_t i = 0; i < n_nodes * names.size(); ++i)
          {
            const double       number = in.real();
            const unsigned int axis =
              axis_of[is_by_block ? i / n_nodes : i % names.size()];
            if (axis < dim)
              x[is_by_block ? i % n_nodes : i / names.size()][axis] = number;
          }
        return x;
      }

      void
      read_cells()
      {
        static const std::map<std::string, NodeOrder> shapes{
          {"", orders::quadrilateral},
          {"triangle", orders::triangle},
          {"quadrilateral", orders::quadrilateral},
          {"tetrahedron", orders::tetrahedron},
          {"brick", orders::hexahedron}};
        const std::string type = value({"et", "zonetype"});
        const auto        shape =
          shapes.find(type.substr(type.rfind("fe", 0) == 0 ? 2 : 0));
        if (shape == shapes.end())
          refuse("Elements of the type \"",
                 excerpt(type),
                 "\" are not supported. Mesh with simplices instead.");
        const NodeOrder &order = shape->second;
        long             label = 0;
        for (const auto &x : read_nodes(size({"n", "nodes"}), order.dim))
          mesh.add_node(++label, x);
        for (std::size_t n = size({"e", "elements"}); n > 0; --n)
          mesh.add(order.dim, mesh.element(order, in.integers(order.size())));
      }

      void
      read_grid()
      {
        const std::size_t ni    = size({"i"});
        const std::size_t nj    = size({"j"}, ni);
        const std::size_t nk    = size({"k"}, ni * nj);
        const NodeOrder  &order = nk > 1 ? orders::voxel : orders::pixel;

        // A grid that is bent into a ring repeats its nodes at the seam.
        std::map<std::array<double, 3>, long> label_at;
        std::vector<long>                     labels;
        for (const auto &x : read_nodes(ni * nj * nk, order.dim))
          {
            const auto [entry, is_new] =
              label_at.try_emplace({{std::round(1e12 * x[0]),
                                     std::round(1e12 * x[1]),
                                     std::round(1e12 * x[2])}},
                                   labels.size());
            if (is_new)
              mesh.add_node(entry->second, x);
            labels.push_back(entry->second);
          }
        std::vector<long> nodes(order.size());
        for (std::size_t first = 0; first < ni * nj * (nk > 1 ? nk - 1 : 1);
             ++first)
          if (first % ni + 1 < ni && first / ni % nj + 1 < nj)
            {
              for (std::size_t v = 0; v < nodes.size(); ++v)
                nodes[v] =
                  labels[first + v % 2 + ni * (v / 2 % 2 + nj * (v / 4))];
              mesh.add(order.dim, mesh.element(order, nodes));
            }
      }

      void
      note_header()
      {
        static const std::set<std::string> known{
          "title",       "filetype", "variables", "zone",        "t",
          "c",           "dt",       "i",         "j",           "k",
          "n",           "nodes",    "e",         "elements",    "f",
          "datapacking", "et",       "zonetype",  "varlocation", "strandid",
          "solutiontime"};
        for (const auto &[key, values] : header)
          if (known.count(key) == 0)
            mesh.raw.passed_over["entries of the header"].insert(
              key.empty() ? values[0] : key);
      }

      void
      read_other_zones()
      {
        if (to_real(in.peek()))
          in.refuse_damage("The zone is longer than its header says");
        bool has_steps = false;
        while (!in.peek().empty())
          {
            TecplotHeader next    = read_tecplot_header(in);
            const bool    is_step = next.count("varsharelist") +
                                     next.count("connectivitysharezone") !=
                                   0 ||
                                 next["solutiontime"] != header["solutiontime"];
            if (next.count("zone") != 0 && !is_step)
              refuse("The file has several zones, but only one is read. Merge "
                     "them, or export the mesh in Gmsh's MSH format.");
            if (next.count("zone") != 0)
              has_steps = true;
            else if (!next[""].empty())
              mesh.raw.passed_over["records"].insert(next[""][0]);
            in.rest_of_line();
          }
        if (has_steps)
          mesh.raw.notes.emplace_back("Only the first zone is read; the others "
                                      "are taken for its time steps.");
      }

      std::string   text;
      Tokens        in;
      TecplotHeader header;
      MeshBuilder   mesh;
    };
  } // namespace

  RawMesh
  read_tecplot(const std::string &text)
  {
    return TecplotReader(text).read();
  }
} // namespace mesh_io
