#include <mesh_io/mesh_builder.h>
#include <mesh_io/readers.h>
#include <mesh_io/tokens.h>

// COMSOL's .mphtxt, which is a list of objects: a mesh, and its selections.
namespace mesh_io
{
  namespace
  {
    class ComsolReader
    {
    public:
      explicit ComsolReader(const std::string &text)
        : in(text, '#')
      {}

      RawMesh
      read()
      {
        in.integers(2); // the version
        for (const char *const list : {"tags", "types"})
          for (std::size_t n = in.count(); n > 0; --n)
            if (next_string().empty())
              in.refuse_damage("One of the ", list, " is empty");

        while (!in.peek().empty())
          {
            in.integers(3);
            const std::string kind = next_string();
            if (kind == "Selection")
              read_selection();
            else if (kind == "Mesh" && dim == 0)
              read_mesh_object();
            else if (kind == "Mesh")
              in.refuse("The file has several meshes, but only one is read. "
                        "Export one, after Form Union.");
            else if (dim == 0)
              in.refuse("The file holds a geometry or another object (",
                        excerpt(kind),
                        "). Export it from the Mesh node.");
            else
              {
                mesh.raw.notes.push_back("The object " + excerpt(kind) +
                                         " and all after it were passed over.");
                break;
              }
          }
        if (has_boundaries)
          mesh.raw.notes.emplace_back(
            "The boundaries have the file's numbers, which count from 0. "
            "COMSOL shows them one higher.");
        return mesh.finish();
      }

    private:
      // The length counts characters, which may take several bytes.
      std::string
      next_string()
      {
        std::size_t length = in.count();
        std::string text;
        for (in.bytes(length > 0 ? 1 : 0); length > 0; --length)
          do
            text += in.bytes(1);
          while (!in.rest().empty() && (in.rest()[0] & 0xC0) == 0x80);
        return text;
      }

      void
      read_mesh_object()
      {
        const long version = in.integer();
        if (version != 1 && version != 2 && version != 4)
          in.refuse("The mesh has the version ",
                    version,
                    ", but only 1, 2 and 4 are read. Export it for an earlier "
                    "COMSOL, or as a Nastran file.");
        dim = in.integer();
        if (dim != 2 && dim != 3)
          in.refuse("The mesh is ", dim, "D. Give a 2D or 3D mesh.");
        const std::size_t n_nodes = in.count();
        const std::size_t first   = in.count();
        for (std::size_t n = 0; n < n_nodes; ++n)
          mesh.add_node(first + n,
                        {{in.real(), in.real(), dim == 2 ? 0 : in.real()}});
        for (std::size_t n = in.count(); n > 0; --n)
          read_elements(version < 4);
      }

      void
      read_elements(const bool has_parameters)
      {
        // Corners, and then the other nodes, run through a cell row by row.
        static const std::map<std::string, NodeOrder> shapes{
          {"vtx", orders::point},
          {"edg", orders::line},
          {"tri", orders::triangle},
          {"quad", orders::pixel},
          {"tet", orders::tetrahedron},
          {"pyr", {3, "0 1 3 2 4"}},
          {"prism", orders::prism},
          {"hex", orders::voxel},
          {"edg2", orders::line_3},
          {"tri2", {2, "0 1 2 01 02 12"}},
          {"quad2", {2, "0 1 3 2 01 03 0123 12 23"}},
          {"tet2", {3, "0 1 2 3 01 02 12 03 13 23"}},
          {"pyr2", {3, "0 1 3 2 4 01 03 0123 12 23 04 14 34 24"}},
          {"prism2",
           {3, "0 1 2 3 4 5 01 02 12 03 0134 14 0235 1245 25 34 35 45"}},
          {"hex2",
           {3,
            "0 1 3 2 4 5 7 6 01 03 0123 12 23 04 0145 15 0347 01234567 1256 37 "
            "2367 26 45 47 4567 56 67"}}};
        const std::string type    = next_string();
        const long        n_nodes = in.integer();
        const auto        shape   = shapes.find(type);
        if (shape == shapes.end() ||
            n_nodes != static_cast<long>(shape->second.size()))
          in.refuse("Elements of the type \"",
                    excerpt(type),
                    "\" with ",
                    n_nodes,
                    " nodes are not supported. Mesh with simplices instead.");
        const NodeOrder     &order = shape->second;
        std::vector<Element> elements;
        for (std::size_t n = in.count(); n > 0; --n)
          elements.push_back(mesh.element(order, in.integers(n_nodes)));

        if (has_parameters)
          {
            in.integer();
            skip_lines();
          }
        const std::vector<long> entities = in.integers(in.count());
        if (!entities.empty() && entities.size() != elements.size())
          in.refuse_damage("Not every element has an entity");
        for (std::size_t e = 0; e < elements.size(); ++e)
          mesh.add(order.dim,
                   elements[e],
                   entities.empty() ? std::nullopt :
                                      std::optional(entities[e]));
        if (order.dim + 1 == dim && !entities.empty())
          {
            has_boundaries = true;
            mesh.name_group(order.dim, 0, "");
          }
        if (has_parameters)
          skip_lines(); // the domains on either side
      }

      void
      skip_lines()
      {
        for (std::size_t n = in.count(); n > 0; --n)
          {
            in.word();
            in.rest_of_line();
          }
      }

      void
      read_selection()
      {
        in.integer(); // the version
        const std::string label = next_string();
        next_string(); // the tag of the mesh
        const long own_dim = in.integer();
        if (own_dim < 0 || own_dim > 3)
          in.refuse_damage("A selection has the dimension ", own_dim);
        for (const long entity : in.integers(in.count()))
          mesh.include_group(own_dim, label, entity);
      }

      Tokens      in;
      MeshBuilder mesh;
      long        dim            = 0;
      bool        has_boundaries = false;
    };
  } // namespace

  RawMesh
  read_comsol(const std::string &text)
  {
    return ComsolReader(text).read();
  }
} // namespace mesh_io
