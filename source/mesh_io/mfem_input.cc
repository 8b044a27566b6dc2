#include <mesh_io/cell_shapes.h>
#include <mesh_io/curvature.h>
#include <mesh_io/mesh_builder.h>
#include <mesh_io/numbers.h>
#include <mesh_io/readers.h>
#include <mesh_io/tokens.h>

#include <regex>

// Neither Gmsh nor meshio reads MFEM's format.
namespace mesh_io
{
  namespace
  {
    class MfemReader
    {
    public:
      explicit MfemReader(const std::string &text)
        : in(text, '#')
      {
        in.peek();
        const std::string_view line = in.rest_of_line();
        if (line.rfind("MFEM mesh v1.", 0) != 0 ||
            line.rfind("MFEM mesh v1.1", 0) == 0)
          refuse("The file starts with \"",
                 excerpt(line),
                 "\", but only MFEM's conforming meshes are read. Save one "
                 "with Mesh::Print(), after SetCurvature(2) if it has NURBS.");
      }

      RawMesh
      read()
      {
        expect("dimension");
        const long given = in.integer();
        if (given < 2 || given > 3)
          refuse("The mesh is ", given, "D. Give a 2D or 3D mesh.");
        dim = given;
        read_elements("elements", "attribute_sets", dim);
        read_elements("boundary", "bdr_attribute_sets", dim - 1);
        expect("vertices");
        const std::size_t n_vertices = in.count();
        if (in.peek() == "nodes")
          read_nodes(n_vertices);
        else
          {
            const long n_components = read_components();
            for (std::size_t v = 0; v < n_vertices; ++v)
              mesh.add_node(
                v, {{in.real(), in.real(), n_components == 3 ? in.real() : 0}});
            add_elements();
          }

        // Such as the other ranks that a piece of a parallel mesh touches.
        while (!in.peek().empty())
          if (const std::string word(in.word()); word != "mfem_mesh_end")
            mesh.raw.passed_over["sections"].insert(
              to_real(word) ? "further numbers" : word);
        return mesh.finish();
      }

    private:
      struct Listed
      {
        long              attribute = 0;
        NodeOrder         order;
        std::vector<long> nodes;
      };

      void
      expect(const std::string_view keyword)
      {
        if (const std::string_view word = in.word(); word != keyword)
          in.refuse_damage(
            '"', excerpt(word), "\" stands in the place of \"", keyword, '"');
      }

      long
      read_components()
      {
        const long n = in.integer();
        if (n != 2 && n != 3)
          in.refuse_damage("The nodes have ", n, " coordinates");
        return n;
      }

      void
      read_elements(const char        *keyword,
                    const char        *sets,
                    const unsigned int own_dim)
      {
        using namespace orders;
        constexpr std::array<NodeOrder, 8> shapes{{point,
                                                   line,
                                                   triangle,
                                                   quadrilateral,
                                                   tetrahedron,
                                                   hexahedron,
                                                   prism,
                                                   pyramid}};
        expect(keyword);
        for (std::size_t n = in.count(); n > 0; --n)
          {
            const long        attribute = in.integer();
            const std::size_t shape     = in.integer();
            if (shape >= shapes.size() || shapes[shape].dim != own_dim)
              in.refuse_damage("An element has the wrong shape");
            listed.push_back(
              {attribute, shapes[shape], in.integers(shapes[shape].size())});
          }
        if (in.peek() != sets)
          return;
        in.word();
        for (std::size_t n = in.count(); n > 0; --n)
          {
            in.peek();
            const std::string name =
              unquoted(std::string(in.bytes(in.rest().find('"', 1) + 1)));
            for (const long attribute : in.integers(in.count()))
              mesh.include_group(own_dim, name, attribute);
          }
      }

      // After the vertices, which thereby keep their numbers.
      void
      add_elements()
      {
        for (const auto &[attribute, order, nodes] : listed)
          mesh.add(order.dim, mesh.element(order, nodes), attribute);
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
        const std::vector<Element> &cells = mesh.raw.elements[dim];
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
      read_nodes(const std::size_t n_vertices)
      {
        for (const char *keyword :
             {"nodes", "FiniteElementSpace", "FiniteElementCollection:"})
          expect(keyword);
        const std::string space = excerpt(in.word());
        expect("VDim:");
        const std::size_t n_components = read_components();
        expect("Ordering:");
        const bool is_by_node = in.integer() == 1;
        if (!std::regex_match(
              space, std::regex("Linear|Quadratic|Cubic|H1(@[GU])?_.D_P\\d+")))
          refuse("The nodes are of the kind ",
                 space,
                 ", as in a periodic mesh, which is not read. Save the mesh "
                 "without periodicity, after SetCurvature(2).");
        std::vector<double> values;
        while (to_real(in.peek()))
          values.push_back(in.real());

        const std::size_t n_nodes = values.size() / n_components;
        const auto        node    = [&](const std::size_t i) {
          if (i >= n_nodes || values.size() % n_components != 0)
            in.refuse_damage("Nodes are missing");
          std::array<double, 3> x{};
          for (unsigned int d = 0; d < n_components; ++d)
            x[d] = values[is_by_node ? i * n_components + d : d * n_nodes + i];
          return x;
        };
        for (std::size_t v = 0; v < n_vertices; ++v)
          mesh.add_node(v, node(v));
        add_elements();
        if (std::regex_search(space, std::regex("Quadratic|_P2$")))
          {
            std::size_t next = n_vertices;
            for (const Element &part : parts_with_nodes())
              bend(mesh.raw, part, node(next++));
          }
        else if (n_nodes > n_vertices)
          mesh.raw.notes.emplace_back(
            "The cells are of an order above two, and only their corners are "
            "used. SetCurvature(2) in MFEM keeps them curved.");
      }

      Tokens              in;
      unsigned int        dim = 0;
      std::vector<Listed> listed;
      MeshBuilder         mesh;
    };
  } // namespace

  RawMesh
  read_mfem(const std::string &text)
  {
    return MfemReader(text).read();
  }
} // namespace mesh_io
