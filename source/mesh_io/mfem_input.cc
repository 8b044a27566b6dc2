#include <mesh_io/cell_shapes.h>
#include <mesh_io/curvature.h>
#include <mesh_io/input_error.h>

#include <regex>
#include <set>

// Neither GridIn nor Gmsh nor meshio reads MFEM's format.
namespace mesh_io
{
  namespace
  {
    class MfemReader
    {
    public:
      explicit MfemReader(const std::string &text)
      {
        std::istringstream lines(text);
        std::string        line;
        std::getline(lines, line);
        if (line.rfind("MFEM mesh v1.", 0) != 0 ||
            line.rfind("MFEM mesh v1.1", 0) == 0)
          refuse("The file starts with \"",
                 line,
                 "\", but only MFEM's conforming meshes are read. Save one "
                 "with Mesh::Print(), "
                 "after SetCurvature(2) if it has NURBS.");
        while (std::getline(lines, line))
          in << line.substr(0, line.find('#')) << '\n';
      }

      RawMesh
      read()
      {
        dim = count_after("dimension");
        if (dim < 2 || dim > 3)
          refuse("The mesh is ", dim, "D. Give a 2D or 3D mesh.");
        read_elements("elements", dim);
        read_elements("boundary", dim - 1);
        raw.vertices.resize(count_after("vertices"));
        for (const std::vector<Element> &elements : raw.elements)
          for (const Element &element : elements)
            if (sorted(element).vertices[element.n_vertices - 1] >=
                raw.vertices.size())
              refuse_damage();

        const auto word = next<std::string>();
        if (word == "nodes")
          read_nodes();
        else if (word == "2" || word == "3")
          for (auto &x : raw.vertices)
            for (int d = 0; d < word[0] - '0'; ++d)
              x[d] = next<double>();
        else
          refuse_damage();
        if (in.str().find("attribute_sets") != std::string::npos)
          raw.notes.emplace_back("The named attribute sets are not read. Use "
                                 "the attributes' numbers.");
        return std::move(raw);
      }

    private:
      [[noreturn]] static void
      refuse_damage()
      {
        refuse("This MFEM mesh is cut off or damaged. Save or copy it again.");
      }

      template <typename T>
      T
      next()
      {
        T value{};
        if (!(in >> value))
          refuse_damage();
        return value;
      }

      unsigned int
      count_after(const std::string &keyword)
      {
        while (next<std::string>() != keyword)
          {}
        return next<unsigned int>();
      }

      void
      read_elements(const std::string &keyword, const unsigned int own_dim)
      {
        // Point, segment, triangle, square, tetrahedron, cube, prism, pyramid.
        constexpr std::array<unsigned int, 8> corners{{1, 2, 3, 4, 4, 8, 6, 5}};
        constexpr std::array<unsigned int, 8> dims{{0, 1, 2, 2, 3, 3, 3, 3}};
        for (unsigned int n = count_after(keyword); n > 0; --n)
          {
            Element &element = raw.elements[own_dim].emplace_back();
            element.id       = next<unsigned int>();
            const auto shape = next<unsigned int>();
            if (shape >= corners.size() || dims[shape] != own_dim)
              refuse_damage();
            while (element.n_vertices < corners[shape])
              element.vertices[element.n_vertices++] = next<unsigned int>();
          }
      }

      /** Edges, quadrilaterals and hexahedra, each as the cells first meet it.
       */
      std::vector<Element>
      parts_with_nodes() const
      {
        using Lists = std::vector<std::vector<unsigned int>>;
        // clang-format off
        static const std::map<unsigned int, Lists> edges{
          {4, {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}},
          {5, {{0, 1}, {1, 2}, {3, 2}, {0, 3}, {0, 4}, {1, 4}, {2, 4}, {3, 4}}},
          {6, {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5}}},
          {8, {{0, 1}, {1, 2}, {3, 2}, {0, 3}, {4, 5}, {5, 6}, {7, 6}, {4, 7},
               {0, 4}, {1, 5}, {2, 6}, {3, 7}}}};
        static const Lists cube_faces{{3, 2, 1, 0}, {0, 1, 5, 4}, {1, 2, 6, 5},
                                      {2, 3, 7, 6}, {3, 0, 4, 7}, {4, 5, 6, 7}};
        // clang-format on
        std::vector<Element>                  parts;
        std::set<std::array<unsigned int, 8>> seen;
        const auto                            add = [&](const Element &part) {
          if (seen.insert(sorted(part).vertices).second)
            parts.push_back(part);
        };
        const std::vector<Element> &cells = raw.elements[dim];
        for (const Element &cell : cells)
          for (const auto &corners :
               dim == 2 ? faces_of(cell, 2) : edges.at(cell.n_vertices))
            add(face_of(cell, corners));
        for (const Element &cell : cells)
          if (dim == 3)
            for (const auto &corners :
                 cell.n_vertices == 8 ? cube_faces : faces_of(cell, 3))
              if (corners.size() == 4)
                add(face_of(cell, corners));
        for (const Element &cell : cells)
          if (cell.n_vertices == 1U << dim)
            add(cell);
        return parts;
      }

      void
      read_nodes()
      {
        while (next<std::string>() != "FiniteElementCollection:")
          {}
        const auto         space        = next<std::string>();
        const unsigned int n_components = count_after("VDim:");
        const bool         is_by_node   = count_after("Ordering:") == 1;
        if (!std::regex_match(
              space, std::regex("Linear|Quadratic|Cubic|H1(@[GU])?_.D_P\\d+")))
          refuse("The nodes are of the kind ",
                 space,
                 ", as in a periodic mesh, which is not read. Save the mesh "
                 "without periodicity, after SetCurvature(2).");
        std::vector<double> values;
        for (double value = 0; in >> value;)
          values.push_back(value);

        const bool is_quadratic =
          std::regex_search(space, std::regex("Quadratic|_P2$"));
        const std::vector<Element> parts =
          is_quadratic ? parts_with_nodes() : std::vector<Element>();
        const std::size_t n_needed = raw.vertices.size() + parts.size();
        if (n_components < 2 || n_components > 3 ||
            values.size() % n_components != 0 ||
            values.size() < n_components * n_needed)
          refuse_damage();
        const std::size_t n_nodes = values.size() / n_components;
        const auto        node    = [&](const std::size_t i) {
          std::array<double, 3> x{};
          for (unsigned int d = 0; d < n_components; ++d)
            x[d] = values[is_by_node ? i * n_components + d : d * n_nodes + i];
          return x;
        };
        for (std::size_t v = 0; v < raw.vertices.size(); ++v)
          raw.vertices[v] = node(v);
        for (std::size_t p = 0; p < parts.size(); ++p)
          bend(raw, parts[p], node(raw.vertices.size() + p));
        if (!is_quadratic && n_nodes > n_needed)
          raw.notes.emplace_back(
            "The cells are of an order above two, and only their corners are "
            "used. SetCurvature(2) in MFEM keeps them curved.");
      }

      std::stringstream in;
      unsigned int      dim = 0;
      RawMesh           raw;
    };
  } // namespace

  RawMesh
  read_mfem(const std::string &text)
  {
    return MfemReader(text).read();
  }
} // namespace mesh_io
