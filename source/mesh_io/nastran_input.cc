#include <mesh_io/mesh_builder.h>
#include <mesh_io/nastran_cards.h>
#include <mesh_io/readers.h>

#include <cmath>

// Gmsh and meshio both ignore coordinate systems, and cards in lower case.
namespace mesh_io
{
  namespace
  {
    /** The grid points, and the coordinate systems that they are given in. */
    class NastranPoints
    {
    public:
      /** Returns whether @p card is about them. */
      bool
      take(const NastranCard &card)
      {
        if (card.name == "grid")
          {
            grid_of[card.integer(0)] = grids.size();
            grids.push_back(
              {card.integer(0),
               card.is_blank(1) ? std::nullopt : std::optional(card.integer(1)),
               triple(card, 2)});
          }
        else if (card.name == "grdset")
          default_frame = card.integer(1);
        else if (!is_frame(card.name))
          return false;
        else
          for (std::size_t first = 0; first <= (card.name[4] == '1' ? 4 : 0);
               first += 4)
            if (!card.is_blank(first))
              definitions[card.integer(first)] = {card, first};
        return true;
      }

      void
      add_to(MeshBuilder &mesh)
      {
        for (const Grid &grid : grids)
          mesh.add_node(grid.label, place_of(grid, 0));
      }

    private:
      using Triple = std::array<double, 3>;

      struct Grid
      {
        long                label = 0;
        std::optional<long> frame;
        Triple              coordinates{};
      };

      struct Frame
      {
        /** Rectangular, cylindrical or spherical: 'r', 'c' or 's'. */
        char                  kind = 'r';
        Triple                origin{};
        std::array<Triple, 3> axes{};
      };

      static bool
      is_frame(const std::string &name)
      {
        static const std::set<std::string> names{
          "cord1r", "cord1c", "cord1s", "cord2r", "cord2c", "cord2s"};
        return names.count(name) != 0;
      }

      static Triple
      triple(const NastranCard &card, const std::size_t first)
      {
        return {{card.real(first), card.real(first + 1), card.real(first + 2)}};
      }

      static Triple
      minus(const Triple &a, const Triple &b)
      {
        return {{a[0] - b[0], a[1] - b[1], a[2] - b[2]}};
      }

      static Triple
      cross(const Triple &a, const Triple &b)
      {
        return {{a[1] * b[2] - a[2] * b[1],
                 a[2] * b[0] - a[0] * b[2],
                 a[0] * b[1] - a[1] * b[0]}};
      }

      Triple
      place_of(const Grid &grid, const unsigned int depth)
      {
        return place_of(
          grid.coordinates, grid.frame.value_or(default_frame), depth);
      }

      Triple
      place_of(Triple x, const long number, const unsigned int depth)
      {
        if (number == 0)
          return x;
        const Frame &frame = frame_of(number, depth);
        const double theta = x[1] * M_PI / 180;
        const double phi   = x[2] * M_PI / 180;
        if (frame.kind == 'c')
          x = {{x[0] * std::cos(theta), x[0] * std::sin(theta), x[2]}};
        if (frame.kind == 's')
          x = {{x[0] * std::sin(theta) * std::cos(phi),
                x[0] * std::sin(theta) * std::sin(phi),
                x[0] * std::cos(theta)}};
        Triple place = frame.origin;
        for (unsigned int axis = 0; axis < 3; ++axis)
          for (unsigned int d = 0; d < 3; ++d)
            place[d] += x[axis] * frame.axes[axis][d];
        return place;
      }

      const Frame &
      frame_of(const long number, const unsigned int depth)
      {
        constexpr unsigned int max_depth = 100;
        if (const auto known = frames.find(number); known != frames.end())
          return known->second;
        if (definitions.count(number) == 0)
          refuse("No CORD1 or CORD2 card defines the coordinate system ",
                 number,
                 ". Export the grid points in the basic system.");
        const auto &[card, first] = definitions.at(number);
        if (depth == max_depth)
          card.refuse(text_of(
            "It rests on itself, or on more than ",
            max_depth,
            " other systems. Export the grid points in the basic system."));

        // The origin, a point on the z axis, and one in the x-z plane.
        std::array<Triple, 3> points{};
        for (std::size_t p = 0; p < 3; ++p)
          if (card.name[4] == '2')
            points[p] =
              place_of(triple(card, 2 + 3 * p), card.integer(1), depth + 1);
          else if (const auto grid = grid_of.find(card.integer(first + 1 + p));
                   grid != grid_of.end())
            points[p] = place_of(grids[grid->second], depth + 1);
          else
            card.refuse(
              "One of its grid points is missing. Export the file again.");

        const Triple z = minus(points[1], points[0]);
        const Triple y = cross(z, minus(points[2], points[0]));
        Frame        frame{card.name[5], points[0], {{cross(y, z), y, z}}};
        for (Triple &axis : frame.axes)
          {
            const double length = std::hypot(axis[0], axis[1], axis[2]);
            if (!(length > 0))
              card.refuse("Its three points are on one line. Correct them.");
            for (double &component : axis)
              component /= length;
          }
        return frames[number] = frame;
      }

      std::vector<Grid>                     grids;
      std::unordered_map<long, std::size_t> grid_of;
      long                                  default_frame = 0;
      /** The card of each system, and the field where that starts. */
      std::map<long, std::pair<NastranCard, std::size_t>> definitions;
      std::map<long, Frame>                               frames;
    };

    std::optional<NodeOrder>
    nastran_order(const NastranCard &card)
    {
      static const std::map<std::string, NodeOrder> shapes{
        {"cbar", orders::line},
        {"cbeam", orders::line},
        {"crod", orders::line},
        {"ctube", orders::line},
        {"ctria3", orders::triangle},
        {"ctriar", orders::triangle},
        {"ctria6", orders::triangle_6},
        {"cquad4", orders::quadrilateral},
        {"cquadr", orders::quadrilateral},
        {"cshear", orders::quadrilateral},
        {"cquad8", orders::quadrilateral_8},
        {"cquad", orders::quadrilateral_9},
        {"ctetra", orders::tetrahedron_10},
        {"cpyra", orders::pyramid_13},
        {"cpyram", orders::pyramid_13},
        {"cpenta", {3, "0 1 2 3 4 5 01 12 20 03 14 25 34 45 53"}},
        {"chexa", {3, "0 1 2 3 4 5 6 7 01 12 23 30 04 15 26 37 45 56 67 74"}}};
      // An absorber may be a point too.
      if (card.name == "caabsf" && card.integer(3) != 0)
        return card.integer(5) != 0 ? orders::quadrilateral :
               card.integer(4) != 0 ? orders::triangle :
                                      orders::line;
      const auto shape = shapes.find(card.name);
      return shape != shapes.end() ? std::optional(shape->second) :
                                     std::nullopt;
    }
  } // namespace

  RawMesh
  read_nastran(const std::string &text)
  {
    static const std::set<std::string> harmless{"param", "psolid", "pshell"};
    MeshBuilder                        mesh;
    NastranPoints                      points;
    for_each_nastran_card(text, [&](const NastranCard &card) {
      if (card.name[0] == '=')
        card.refuse(
          "Cards that replicate others are not read. Write them out.");
      if (!points.take(card) && !nastran_order(card) &&
          harmless.count(card.name) == 0)
        mesh.raw.passed_over["cards"].insert(card.name);
    });
    points.add_to(mesh);

    for_each_nastran_card(text, [&](const NastranCard &card) {
      const auto order = nastran_order(card);
      if (!order)
        return;
      std::vector<long> nodes(order->size());
      for (std::size_t n = 0; n < nodes.size(); ++n)
        nodes[n] =
          card.integer(2 + n) != 0 ? card.integer(2 + n) : MeshBuilder::no_node;
      // Without a property, an element has that of its own number.
      mesh.add(order->dim,
               mesh.element(*order, nodes),
               card.integer(card.is_blank(1) ? 0 : 1));
    });
    return mesh.finish();
  }
} // namespace mesh_io
