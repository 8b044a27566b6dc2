#include <mesh_io/mesh_builder.h>
#include <mesh_io/readers.h>
#include <mesh_io/tokens.h>

// Netgen's .vol. meshio refuses the sections that its later versions write.
namespace mesh_io
{
  namespace
  {
    class NetgenReader
    {
    public:
      explicit NetgenReader(const std::string &text)
        : in(text, '#')
      {}

      RawMesh
      read()
      {
        if (in.peek() != "mesh3d")
          in.refuse("This is not a Netgen mesh, which starts with mesh3d. "
                    "Export the mesh in Gmsh's MSH format.");
        // The geometry follows the mesh.
        while (!in.peek().empty() && in.peek() != "endmesh")
          read_section(std::string(in.word()));
        return mesh.finish();
      }

    private:
      void
      read_section(const std::string &keyword)
      {
        if (keyword == "dimension")
          {
            dim = in.integer();
            if (dim != 2 && dim != 3)
              in.refuse("The mesh is ", dim, "D. Give a 2D or 3D mesh.");
          }
        else if (keyword == "points")
          for (std::size_t v = 1, n = in.count(); v <= n; ++v)
            mesh.add_node(v, {{in.real(), in.real(), in.real()}});
        else if (keyword == "volumeelements")
          for_each_line([&] { read_element(3, in.integer()); });
        else if (keyword.rfind("surfaceelements", 0) == 0)
          for_each_line([&] { read_element(2, in.integers(4)[1]); });
        else if (keyword == "edgesegmentsgi3")
          for_each_line([&] {
            const Element edge = mesh.element(orders::line, in.integers(2));
            for (unsigned int i = 0; i < 4; ++i)
              in.word();
            mesh.add(1, edge, static_cast<long>(1UL + in.integer()));
          });
        else if (keyword == "edgesegments" || keyword == "edgesegmentsgi" ||
                 keyword == "edgesegmentsgi2")
          for_each_line([&] {
            const long number = in.integers(2)[0];
            mesh.add(1, mesh.element(orders::line, in.integers(2)), number);
          });
        else if (keyword == "materials" || keyword == "bcnames")
          for (std::size_t n = in.count(); n > 0; --n)
            {
              const long number = in.integer();
              mesh.name_group(keyword == "materials" ? dim : dim - 1,
                              number,
                              std::string(in.rest_of_line()));
            }
        else if (keyword == "edgedescriptors" && dim == 2)
          read_edge_names();
        else
          skip_section(keyword);
      }

      // What follows the nodes places them in the geometry.
      template <typename Function>
      void
      for_each_line(const Function &read_start)
      {
        for (std::size_t n = in.count(); n > 0; --n)
          {
            read_start();
            in.rest_of_line();
          }
      }

      void
      read_element(const unsigned int own_dim, const long number)
      {
        static const std::map<std::pair<unsigned int, std::size_t>, NodeOrder>
                          shapes{{{2, 3}, orders::triangle},
                 {{2, 4}, orders::quadrilateral},
                 {{2, 6}, {2, "0 1 2 12 02 01"}},
                 {{2, 8}, {2, "0 1 2 3 01 23 30 12"}},
                 {{3, 4}, orders::tetrahedron},
                 {{3, 5}, orders::pyramid},
                 {{3, 6}, orders::prism},
                 {{3, 8}, orders::hexahedron},
                 {{3, 10}, {3, "0 1 2 3 01 02 03 12 13 23"}},
                 {{3, 12}, orders::prism},
                 {{3, 13}, orders::pyramid},
                 {{3, 15}, orders::prism},
                 {{3, 20}, orders::hexahedron}};
        const std::size_t n_nodes = in.count();
        const auto        shape   = shapes.find({own_dim, n_nodes});
        if (shape == shapes.end())
          in.refuse("Elements with ",
                    n_nodes,
                    " nodes are not supported. Mesh with simplices instead.");
        mesh.add(
          own_dim, mesh.element(shape->second, in.integers(n_nodes)), number);
      }

      void
      read_edge_names()
      {
        for (std::size_t number = 1, n = in.count(); number <= n; ++number)
          {
            in.word();
            for (unsigned int i = 1;
                 i < 8 && in.line_goes_on() && to_real(in.peek());
                 ++i)
              in.word();
            if (const std::string name(in.rest_of_line());
                !name.empty() && name != "default")
              mesh.name_group(1, number, name);
          }
      }

      void
      skip_section(const std::string &keyword)
      {
        static const std::set<std::string> harmless{"mesh3d",
                                                    "geomtype",
                                                    "facedescriptors",
                                                    "edgedescriptors",
                                                    "pointelements",
                                                    "cd2names",
                                                    "cd3names",
                                                    "face_colours",
                                                    "face_transparencies",
                                                    "identificationtypes",
                                                    "identificationnames"};
        if (to_real(keyword))
          in.refuse_damage("A section is longer than its count says");
        if (keyword == "identifications")
          mesh.raw.is_periodic = true;
        else if (harmless.count(keyword) == 0 &&
                 keyword.rfind("singular_", 0) != 0)
          mesh.raw.passed_over["sections"].insert(keyword);

        if (keyword == "identificationnames")
          for_each_line([&] { in.word(); });
        else if (keyword == "curvedelements") // an archive, which comes last
          while (!in.peek().empty() && in.peek() != "endmesh")
            in.word();
        else
          while (to_real(in.peek()))
            in.rest_of_line();
      }

      Tokens      in;
      MeshBuilder mesh;
      long        dim = 3;
    };
  } // namespace

  RawMesh
  read_netgen(const std::string &text)
  {
    return NetgenReader(text).read();
  }
} // namespace mesh_io
