#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

#include "model_mesh.h"

#include <random>

namespace gosm_problems
{
  using namespace dealii;

  namespace
  {
    bool
    is_inside(const Shape shape, const Position &p, const unsigned int dim)
    {
      if (shape == Shape::two_pieces)
        return std::abs(p[0] - 0.5) > 0.1;
      if (shape == Shape::touching)
        return (p[0] < 0.5) == (p[1] < 0.5) &&
               (p[0] < 0.5) == (p[dim - 1] < 0.5);
      return true;
    }

    template <int dim>
    CellData<dim>
    cell_of(const std::vector<unsigned int> &vertices)
    {
      CellData<dim> cell(vertices.size());
      std::copy(vertices.begin(), vertices.end(), cell.vertices.begin());
      return cell;
    }

    /** Quarter turns about z, x and z again reach all rotations of a cube. */
    template <int dim>
    void
    turn(std::vector<unsigned int> &vertices, std::mt19937 &random)
    {
      using Turn         = std::array<unsigned int, 8>;
      const Turn about_z = {{1, 3, 0, 2, 5, 7, 4, 6}};
      const Turn about_x = {{2, 3, 6, 7, 0, 1, 4, 5}};
      for (const Turn &from : {about_z, dim == 3 ? about_x : about_z, about_z})
        // Unlike a distribution, the engine is the same in every library.
        for (unsigned int n = random() % 4; n > 0; --n)
          {
            const std::vector<unsigned int> before = vertices;
            for (unsigned int v = 0; v < vertices.size(); ++v)
              vertices[v] = before[from[v]];
          }
    }

    template <int dim>
    void
    cut_from_box(Triangulation<dim> &mesh, const Model &model)
    {
      Triangulation<dim> grid;
      GridGenerator::subdivided_hyper_cube(
        grid, model.n_cells, 0, model.length);

      std::mt19937               random(model.seed);
      std::vector<CellData<dim>> cells;
      for (const auto &cell : grid.active_cell_iterators())
        {
          const Position            center = position_of(cell->center(), model);
          std::vector<unsigned int> v;
          for (const unsigned int i : cell->vertex_indices())
            v.push_back(cell->vertex_index(i));
          if (model.has_turned_cells)
            turn<dim>(v, random);
          if (model.shape == Shape::mixed && center[0] > 0.5)
            {
              cells.push_back(cell_of<dim>({v[0], v[1], v[2]}));
              cells.push_back(cell_of<dim>({v[3], v[2], v[1]}));
            }
          else if (is_inside(model.shape, center, dim))
            cells.push_back(cell_of<dim>(v));
        }
      std::vector<Point<dim>> vertices = grid.get_vertices();
      SubCellData             no_faces;
      GridTools::delete_unused_vertices(vertices, cells, no_faces);
      mesh.create_triangulation(vertices, cells, no_faces);
    }

    template <int dim>
    void
    copy_tetrahedra(Triangulation<dim> &mesh, const Model &model)
    {
      std::vector<Point<dim>> vertices(model.vertices.size());
      for (std::size_t v = 0; v < vertices.size(); ++v)
        for (unsigned int d = 0; d < dim; ++d)
          vertices[v][d] = model.vertices[v][d] * model.length;
      std::vector<CellData<dim>> cells;
      cells.reserve(model.tetrahedra.size());
      for (const auto &corners : model.tetrahedra)
        cells.push_back(cell_of<dim>({corners.begin(), corners.end()}));
      mesh.create_triangulation(vertices, cells, {});
    }

    types::boundary_id
    side_of(const Position &p, const unsigned int dim)
    {
      for (unsigned int side = 0; side < 2 * dim; ++side)
        if (std::abs(p[side / 2] - side % 2) < 1e-9)
          return side;
      return 6;
    }

    template <int dim>
    void
    grade_and_stretch(Triangulation<dim> &mesh, const Model &model)
    {
      const auto move = [&](Point<dim> point) {
        if (model.grading != 1)
          point[1] =
            model.length * std::pow(point[1] / model.length, model.grading);
        for (unsigned int d = 0; d < dim; ++d)
          point[d] *= model.stretch[d];
        return point;
      };
      GridTools::transform(move, mesh);
    }

    template <int dim>
    void
    make_coarse_mesh(Triangulation<dim> &mesh, const Model &model)
    {
      Point<dim>                corner;
      std::vector<unsigned int> n_cells(dim, model.n_cells);
      for (unsigned int d = 0; d < dim; ++d)
        {
          corner[d] = model.length;
          if (model.n_cells_along[d] > 0)
            n_cells[d] = model.n_cells_along[d];
        }

      if (model.shape == Shape::box && !model.has_turned_cells)
        GridGenerator::subdivided_hyper_rectangle(
          mesh, n_cells, Point<dim>(), corner);
      else if (model.shape == Shape::simplices)
        GridGenerator::subdivided_hyper_rectangle_with_simplices(
          mesh, n_cells, Point<dim>(), corner);
      else if (model.shape == Shape::ball)
        GridGenerator::hyper_ball_balanced(mesh, corner / 2., model.length / 2);
      else if (model.shape == Shape::given)
        copy_tetrahedra(mesh, model);
      else
        cut_from_box(mesh, model);

      if (model.distortion > 0)
        GridTools::distort_random(model.distortion, mesh, true, model.seed);
      grade_and_stretch(mesh, model);
      for (const auto &face : mesh.active_face_iterators())
        if (face->at_boundary())
          face->set_boundary_id(
            side_of(position_of(face->center(), model), dim));
    }

    template <int dim>
    void
    finish(Triangulation<dim> &mesh, const Model &model)
    {
      if (model.bloch_angle)
        {
          std::vector<GridTools::PeriodicFacePair<
            typename Triangulation<dim>::cell_iterator>>
            pairs;
          GridTools::collect_periodic_faces(mesh, 0, 1, 0, pairs);
          mesh.add_periodicity(pairs);
        }
      mesh.refine_global(model.n_refinements);
      for (const auto &selects : model.local_refinements)
        refine_where(mesh, model, selects);
    }

    template <int dim>
    void
    partition(Triangulation<dim> &mesh,
              const Model        &model,
              const MPI_Comm      communicator)
    {
      const unsigned int n_parts =
        Utilities::MPI::n_mpi_processes(communicator);
      const unsigned int n_idle =
        model.first_rank_is_idle && n_parts > 1 ? 1 : 0;

      // GridTools::partition_triangulation() refuses a shared triangulation.
      std::vector<unsigned int> parts(mesh.n_active_cells());
      if (n_parts - n_idle > 1)
        {
          DynamicSparsityPattern neighbors;
          GridTools::get_face_connectivity_of_cells(mesh, neighbors);
          SparsityPattern graph;
          graph.copy_from(neighbors);
          SparsityTools::partition(graph, n_parts - n_idle, parts);
        }
      for (const auto &cell : mesh.active_cell_iterators())
        cell->set_subdomain_id(parts[cell->active_cell_index()] + n_idle);
    }

    template <int dim>
    std::unique_ptr<Triangulation<dim>>
    make_empty_mesh(const Model &model, const MPI_Comm communicator)
    {
      if (model.distribution == Distribution::p4est)
        return std::make_unique<parallel::distributed::Triangulation<dim>>(
          communicator);
      if (model.distribution != Distribution::shared)
        return std::make_unique<Triangulation<dim>>();

      using Shared           = parallel::shared::Triangulation<dim>;
      auto       mesh        = std::make_unique<Shared>(communicator,
                                           Triangulation<dim>::none,
                                           false,
                                           Shared::partition_custom_signal);
      const auto repartition = [&shared = *mesh, model, communicator] {
        partition(shared, model, communicator);
      };
      mesh->signals.create.connect(repartition);
      mesh->signals.post_refinement.connect(repartition);
      return mesh;
    }

    template <int dim>
    void
    balance(parallel::distributed::Triangulation<dim> &mesh, const Model &model)
    {
      const auto connection =
        mesh.signals.weight.connect([&](const auto &cell, auto /*status*/) {
          return model.cell_weight(position_of(cell->center(), model));
        });
      mesh.repartition();
      connection.disconnect();
    }
  } // namespace

  template <int dim>
  std::unique_ptr<Triangulation<dim>>
  make_mesh(const Model &model, const MPI_Comm communicator)
  {
    Triangulation<dim> coarse;
    make_coarse_mesh(coarse, model);
    auto mesh = make_empty_mesh<dim>(model, communicator);
    mesh->copy_triangulation(coarse);
    finish(*mesh, model);
    if (model.cell_weight)
      balance(dynamic_cast<parallel::distributed::Triangulation<dim> &>(*mesh),
              model);
    if (model.distribution != Distribution::fully_distributed)
      return mesh;

    partition(*mesh, model, communicator);
    auto part =
      std::make_unique<parallel::fullydistributed::Triangulation<dim>>(
        communicator);
    for (const types::manifold_id id : mesh->get_manifold_ids())
      if (id != numbers::flat_manifold_id)
        part->set_manifold(id, mesh->get_manifold(id));
    part->create_triangulation(
      TriangulationDescription::Utilities::
        create_description_from_triangulation(*mesh, communicator));
    return part;
  }

  template <int dim>
  void
  refine_where(Triangulation<dim>                          &mesh,
               const Model                                 &model,
               const std::function<bool(const Position &)> &selects)
  {
    for (const auto &cell : mesh.active_cell_iterators())
      if ((model.distribution != Distribution::p4est ||
           cell->is_locally_owned()) &&
          selects(position_of(cell->center(), model)))
        cell->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
  }

  template std::unique_ptr<Triangulation<2>>
  make_mesh(const Model &, MPI_Comm);
  template std::unique_ptr<Triangulation<3>>
  make_mesh(const Model &, MPI_Comm);
  template void
  refine_where(Triangulation<2> &,
               const Model &,
               const std::function<bool(const Position &)> &);
  template void
  refine_where(Triangulation<3> &,
               const Model &,
               const std::function<bool(const Position &)> &);
} // namespace gosm_problems
