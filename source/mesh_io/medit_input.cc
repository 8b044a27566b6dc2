#include <mesh_io/mesh_builder.h>
#include <mesh_io/readers.h>
#include <mesh_io/text_file.h>
#include <mesh_io/tokens.h>

// Medit's format, of which DB Mesh is a form. Gmsh would skip what it does not
// know, prisms among it.
namespace mesh_io
{
  namespace
  {
    void
    skip_medit_section(Tokens &in)
    {
      while (to_real(in.peek()) || in.peek().substr(0, 1) == "\"")
        in.rest_of_line();
    }
  } // namespace

  RawMesh
  read_medit(const std::string &text)
  {
    // Each with the number of its nodes.
    static const std::map<std::string, std::pair<NodeOrder, std::size_t>>
      shapes{{"edges", {orders::line, 2}},
             {"edgesp2", {orders::line, 3}},
             {"triangles", {orders::triangle, 3}},
             {"trianglesp2", {orders::triangle_6, 6}},
             {"quadrilaterals", {orders::quadrilateral, 4}},
             {"quadrangles", {orders::quadrilateral, 4}},
             {"quadrilateralsq2", {orders::quadrilateral_9, 9}},
             {"tetrahedra", {orders::tetrahedron, 4}},
             {"tetrahedrap2", {orders::tetrahedron_10, 10}},
             {"pyramids", {orders::pyramid, 5}},
             {"prisms", {orders::prism, 6}},
             {"pentahedra", {orders::prism, 6}},
             {"hexahedra", {orders::hexahedron, 8}},
             {"hexaedra", {orders::hexahedron, 8}},
             {"hexahedraq2", {orders::hexahedron, 27}}};
    // They guide a mesher.
    static const std::set<std::string> harmless{"meshversionformatted",
                                                "identifier",
                                                "geometry",
                                                "corners",
                                                "ridges",
                                                "requiredvertices",
                                                "requirededges",
                                                "requiredtriangles",
                                                "normals",
                                                "normalatvertices",
                                                "tangents",
                                                "tangentatvertices",
                                                "subdomainfrommesh",
                                                "subdomainfromgeom",
                                                "vertexongeometricvertex",
                                                "vertexongeometricedge",
                                                "edgeongeometricedge"};

    Tokens      in(text, '#');
    MeshBuilder mesh;
    if (lower_case(std::string(in.peek())) != "meshversionformatted")
      in.refuse("This is neither an MFEM mesh nor a Medit mesh, which starts "
                "with MeshVersionFormatted. Export it in Gmsh's MSH format.");
    long dim = 3;
    while (!in.peek().empty())
      {
        const std::string name(in.word());
        const std::string keyword = lower_case(name);
        if (keyword == "end")
          break;
        if (to_real(name))
          in.refuse_damage("A section is longer than its count says");
        if (keyword == "dimension")
          dim = in.integer();
        else if (keyword == "vertices")
          for (std::size_t v = 1, n = in.count(); v <= n; ++v)
            {
              mesh.add_node(v,
                            {{in.real(), in.real(), dim == 2 ? 0 : in.real()}});
              in.integer();
            }
        else if (const auto shape = shapes.find(keyword); shape != shapes.end())
          for (std::size_t n = in.count(); n > 0; --n)
            {
              const auto &[order, n_nodes] = shape->second;
              const Element element = mesh.element(order, in.integers(n_nodes));
              mesh.add(order.dim, element, in.integer());
            }
        else
          {
            if (harmless.count(keyword) == 0 && in.peek() != "0")
              mesh.raw.passed_over["sections"].insert(name);
            if (keyword == "meshversionformatted")
              in.word();
            else
              skip_medit_section(in);
          }
      }
    return mesh.finish();
  }
} // namespace mesh_io
