#include <mesh_io/mesh_builder.h>
#include <mesh_io/readers.h>
#include <mesh_io/tokens.h>

// The old form of libMesh's format, as deal.II knows it.
namespace mesh_io
{
  RawMesh
  read_xda(const std::string &text)
  {
    constexpr unsigned int n_other_header_lines = 8;
    Tokens                 in(text, '#');
    MeshBuilder            mesh;
    in.rest_of_line();
    const std::size_t n_cells = in.count();
    in.rest_of_line();
    const std::size_t n_nodes = in.count();
    for (unsigned int i = 0; i <= n_other_header_lines; ++i)
      in.rest_of_line();

    std::vector<std::vector<long>> cells;
    while (cells.size() < n_cells)
      {
        std::vector<long> &nodes = cells.emplace_back();
        while (in.line_goes_on() && to_integer(in.peek()))
          nodes.push_back(in.integer());
        if (nodes.size() != 4 && nodes.size() != 8)
          in.refuse(
            "This is not a quadrilateral or hexahedron, as in the old XDA "
            "format that is read. Export the mesh in Gmsh's MSH format.");
        in.rest_of_line();
      }
    for (std::size_t n = 0; n < n_nodes; ++n)
      mesh.add_node(n, {{in.real(), in.real(), in.real()}});
    for (const std::vector<long> &nodes : cells)
      {
        const NodeOrder &order =
          nodes.size() == 4 ? orders::quadrilateral : orders::hexahedron;
        mesh.add(order.dim, mesh.element(order, nodes));
      }
    if (!in.peek().empty())
      mesh.raw.notes.emplace_back(
        "The boundary conditions after the nodes were passed over.");
    return mesh.finish();
  }
} // namespace mesh_io
