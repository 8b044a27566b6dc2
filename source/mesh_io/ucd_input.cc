#include <mesh_io/mesh_builder.h>
#include <mesh_io/readers.h>
#include <mesh_io/tokens.h>

namespace mesh_io
{
  RawMesh
  read_ucd(const std::string &text)
  {
    static const std::map<std::string_view, NodeOrder> shapes{
      {"pt", orders::point},
      {"line", orders::line},
      {"tri", orders::triangle},
      {"quad", orders::quadrilateral},
      {"tet", orders::tetrahedron},
      {"pyr", {3, "4 0 1 2 3"}},
      {"prism", orders::prism},
      {"hex", orders::hexahedron}};

    Tokens            in(text, '#');
    MeshBuilder       mesh;
    const std::size_t n_nodes    = in.count();
    const std::size_t n_elements = in.count();
    in.integers(3); // the sizes of the data
    for (std::size_t n = 0; n < n_nodes; ++n)
      {
        const long label = in.integer();
        mesh.add_node(label, {{in.real(), in.real(), in.real()}});
      }
    for (std::size_t e = 0; e < n_elements; ++e)
      {
        in.integer();
        const long             material = in.integer();
        const std::string_view type     = in.word();
        if (shapes.count(type) == 0)
          in.refuse_damage('"', excerpt(type), "\" is no type of cell");
        const NodeOrder &order = shapes.at(type);
        mesh.add(
          order.dim, mesh.element(order, in.integers(order.size())), material);
      }
    if (!in.peek().empty())
      mesh.raw.notes.emplace_back("The data after the cells was passed over.");
    return mesh.finish();
  }
} // namespace mesh_io
