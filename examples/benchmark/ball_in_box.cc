#include "ball_in_box.h"

#include <deal.II/grid/grid_tools.h>

#include <map>
#include <random>

#include "meshes.h"

namespace benchmark
{
  using namespace dealii;

  namespace
  {
    /**
     * The hexahedra. The grid's cells inside the layer shrink to the core, and
     * copies of their common surface fill the gap.
     */
    class Shells
    {
    public:
      explicit Shells(const Case &job)
        : side(job.cells)
        , frame(static_cast<unsigned int>(job.layer_depth()))
        , n_inner(std::max(1U, (side - 2 * frame) / 6))
        , n_shells(n_inner + std::max(1U, (side - 2 * frame) / 3))
      {
        for (unsigned int n = 0; n < side * side * side; ++n)
          add_cells_at({{n % side, n / side % side, n / side / side}});
      }

      std::vector<Point<3>>    vertices;
      std::vector<CellData<3>> cells;

    private:
      using Index = std::array<unsigned int, 3>;

      /** Surface 0 is the core's, n_inner the sphere, n_shells the layer's. */
      Point<3>
      position(const Index &index, const unsigned int surface) const
      {
        const Point<3> in_grid(index[0], index[1], index[2]);
        if (surface == n_shells)
          return in_grid;

        const Point<3>     center = Point<3>(0.5, 0.5, 0.5) * side;
        const double       radius = obstacle_radius * side;
        const Tensor<1, 3> outer  = in_grid - center;
        const Tensor<1, 3> core   = outer * radius / (side - 2 * frame);
        if (surface == 0)
          return center + core;

        const Tensor<1, 3> sphere = outer * radius / outer.norm();
        const double       beyond = static_cast<double>(surface) - n_inner;
        return center + sphere +
               (beyond < 0 ? (sphere - core) / n_inner :
                             (outer - sphere) / (n_shells - n_inner)) *
                 beyond;
      }

      unsigned int
      vertex(const Index &index, const unsigned int surface)
      {
        const auto [entry, is_new] =
          numbers.try_emplace({index, surface}, vertices.size());
        if (is_new)
          vertices.push_back(position(index, surface));
        return entry->second;
      }

      static Index
      corner(Index index, const unsigned int v)
      {
        for (unsigned int d = 0; d < 3; ++d)
          index[d] += v >> d & 1U;
        return index;
      }

      void
      add_cells_at(const Index &index)
      {
        const auto [low, high] = std::minmax({index[0], index[1], index[2]});
        const bool   is_core   = low >= frame && high < side - frame;
        CellData<3> &cell      = cells.emplace_back();
        cell.material_id       = is_core ? ball_id : 0;
        for (unsigned int v = 0; v < 8; ++v)
          cell.vertices[v] = vertex(corner(index, v), is_core ? 0 : n_shells);

        for (unsigned int d = 0; d < 3 && is_core; ++d)
          for (const unsigned int up : {0U, 1U})
            if (index[d] == (up == 1 ? side - frame - 1 : frame))
              add_column(index, d, up);
      }

      /** The shells' cells on the lower or upper face of a cell along @p d. */
      void
      add_column(const Index       &index,
                 const unsigned int d,
                 const unsigned int up)
      {
        for (unsigned int shell = 0; shell < n_shells; ++shell)
          {
            CellData<3> &cell = cells.emplace_back();
            cell.material_id  = shell < n_inner ? ball_id : 0;
            for (unsigned int v = 0; v < 8; ++v)
              cell.vertices[v] =
                vertex(corner(index, (v & ~(1U << d)) | up << d),
                       (v >> d & 1U) == up ? shell + 1 : shell);
          }
      }

      const unsigned int side;
      /** The rows of the grid that stay. */
      const unsigned int frame;
      /** The shells in the ball, and all of them. */
      const unsigned int n_inner;
      const unsigned int n_shells;

      std::map<std::pair<Index, unsigned int>, unsigned int> numbers;
    };

    /**
     * Join a cell's first vertex to the three faces opposite, and cut each of
     * those through its own first vertex. Neighbours then agree on their face,
     * in whatever order the vertices come.
     */
    std::vector<CellData<3>>
    cut_into_tetrahedra(const Shells &shells)
    {
      // The standard fixes this engine's numbers.
      std::mt19937                                                    random;
      std::vector<std::pair<std::mt19937::result_type, unsigned int>> order;
      order.reserve(shells.vertices.size());
      for (unsigned int v = 0; v < shells.vertices.size(); ++v)
        order.emplace_back(random(), v);

      // Each runs anticlockwise, seen from inside the cell.
      constexpr std::array<std::array<unsigned int, 4>, 6> faces = {
        {{{0, 2, 6, 4}},
         {{1, 5, 7, 3}},
         {{0, 4, 5, 1}},
         {{2, 3, 7, 6}},
         {{0, 1, 3, 2}},
         {{4, 6, 7, 5}}}};

      std::vector<CellData<3>> tetrahedra;
      for (const CellData<3> &cell : shells.cells)
        {
          const auto &at        = cell.vertices;
          const auto  is_before = [&](const unsigned int a,
                                     const unsigned int b) {
            return order[at[a]] < order[at[b]];
          };
          const unsigned int apex =
            std::min({0U, 1U, 2U, 3U, 4U, 5U, 6U, 7U}, is_before);
          for (unsigned int d = 0; d < 3; ++d)
            {
              auto face = faces[2 * d + 1 - (apex >> d & 1U)];
              std::rotate(face.begin(),
                          std::min_element(face.begin(), face.end(), is_before),
                          face.end());
              for (const unsigned int v : {1U, 2U})
                tetrahedra.emplace_back(cell).vertices = {
                  at[face[0]], at[face[v]], at[face[v + 1]], at[apex]};
            }
        }
      return tetrahedra;
    }
  } // namespace

  void
  fill_ball_in_box(const Case &job, Triangulation<3> &mesh)
  {
    Shells shells(job);
    if (job.problem.has_tetrahedra())
      shells.cells = cut_into_tetrahedra(shells);
    else
      GridTools::consistently_order_cells(shells.cells);
    mesh.create_triangulation(shells.vertices, shells.cells, SubCellData());
  }
} // namespace benchmark
