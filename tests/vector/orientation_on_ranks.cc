// gosm refuses FE_NedelecSZ exactly if the ranks' vertex numbers tear its
// field.

#include <gosm/solver.h>

#include <deal.II/base/qprojector.h>
#include <deal.II/base/quadrature_lib.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/tria.h>

#include <deal.II/fe/fe_nedelec_sz.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria_description.h>

#include <adapter/edge_orientation.h>
#include <support/verdicts.h>

using namespace dealii;
using namespace tests;

namespace
{
  /** Whether the ranks differ on the tangential part of some field. */
  template <int dim>
  bool
  is_torn(const DoFHandler<dim> &dofs)
  {
    // The points of this rule do not depend on the orientation of a face.
    const FiniteElement<dim> &fe   = dofs.get_fe();
    const Quadrature<dim>     rule = QProjector<dim>::project_to_all_faces(
      fe.reference_cell(), QGauss<dim - 1>(2));
    FEValues<dim> values(fe, rule, update_values | update_quadrature_points);
    std::vector<types::global_dof_index> indices(fe.n_dofs_per_cell());
    std::vector<double>                  samples;
    for (const auto &cell : dofs.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          values.reinit(cell);
          cell->get_dof_indices(indices);
          for (const unsigned int q : values.quadrature_point_indices())
            {
              double place = 0;
              double field = 0;
              for (unsigned int d = 0; d < dim; ++d)
                {
                  place = 4096 * place +
                          std::round(1000 * values.quadrature_point(q)[d]);
                  if (std::abs(rule.point(q)[d] - 0.5) < 0.4)
                    for (unsigned int i = 0; i < indices.size(); ++i)
                      field += std::sin(1. + indices[i]) * (1 + d) *
                               values.shape_value_component(i, q, d);
                }
              samples.insert(samples.end(), {place, field});
            }
        }
    std::map<double, double> field_at;
    for (const std::vector<double> &all :
         Utilities::MPI::all_gather(MPI_COMM_WORLD, samples))
      for (std::size_t s = 0; s < all.size(); s += 2)
        if (std::abs(field_at.emplace(all[s], all[s + 1]).first->second -
                     all[s + 1]) > 1e-8)
          return true;
    return false;
  }

  template <int dim>
  bool
  is_refused(const DoFHandler<dim> &dofs)
  {
    try
      {
        gosm::internal::check_edge_orientation(
          gosm::internal::Communicator(MPI_COMM_WORLD), dofs);
        return false;
      }
    catch (const gosm::Error &)
      {
        return true;
      }
  }

  /** Two cubes. Rank 1 numbers the vertices between them in the given order. */
  void
  make_pair_of_cubes(parallel::fullydistributed::Triangulation<3> &mesh,
                     const std::array<unsigned int, 4>            &order)
  {
    std::vector<Point<3>>    vertices(12);
    std::vector<CellData<3>> cells(2);
    for (unsigned int c = 0; c < 2; ++c)
      for (unsigned int v = 0; v < 8; ++v)
        {
          const unsigned int x = c + v % 2;
          const unsigned int number =
            4 * x + (x == 1 && this_rank() == 1 ? order[v / 2] : v / 2);
          vertices[number] =
            GeometryInfo<3>::unit_cell_vertex(v) + Point<3>(c, 0, 0);
          cells[c].vertices[v] = number;
        }
    Triangulation<3> serial;
    serial.create_triangulation(vertices, cells, {});
    for (const auto &cell : serial.active_cell_iterators())
      cell->set_subdomain_id(cell->active_cell_index());
    mesh.create_triangulation(
      TriangulationDescription::Utilities::
        create_description_from_triangulation(serial, MPI_COMM_WORLD));
  }

  void
  all_numberings()
  {
    const auto check_element = [](const std::string      &name,
                                  const FiniteElement<3> &fe,
                                  const unsigned int      n_sound) {
      std::array<unsigned int, 4> order      = {{0, 1, 2, 3}};
      unsigned int                n_accepted = 0;
      bool                        agrees     = true;
      do
        {
          parallel::fullydistributed::Triangulation<3> mesh(MPI_COMM_WORLD);
          make_pair_of_cubes(mesh, order);
          DoFHandler<3> dofs(mesh);
          dofs.distribute_dofs(fe);
          const bool refused = is_refused(dofs);
          agrees &= refused == is_torn(dofs);
          n_accepted += refused ? 0 : 1;
      } while (std::next_permutation(order.begin(), order.end()));
      check(name + " is refused if its field is torn, and only then", agrees);
      check(text(n_sound, " of 24 numberings pass"),
            n_accepted == n_sound,
            text(n_accepted));
    };
    // Swapping the two middle numbers turns no edge, but mirrors the face.
    check_element("the lowest order", FE_NedelecSZ<3>(0), 2);
    check_element("the next order", FE_NedelecSZ<3>(1), 1);
    check_element(
      "a system", FESystem<3>(FE_NedelecSZ<3>(0), 1, FE_Q<3>(2), 1), 2);
    check_element("a nodal element", FESystem<3>(FE_Q<3>(1), 3), 24);
  }

  /** Coarsening frees vertex numbers, which each rank reuses in its own way. */
  template <int dim>
  void
  adaptation()
  {
    parallel::distributed::Triangulation<dim> mesh(MPI_COMM_WORLD);
    GridGenerator::hyper_cube(mesh);
    const int level = dim == 2 ? 4 : 3;
    mesh.refine_global(level);
    std::vector<bool> torn;
    bool              agrees = true;
    for (unsigned int round = 0; round < 5; ++round)
      {
        // A wave of fine cells passes through, and then all become fine again.
        for (unsigned int step = 0; round > 0 && step < 6; ++step)
          {
            for (const auto &cell : mesh.active_cell_iterators())
              if (cell->is_locally_owned())
                {
                  const bool is_fine =
                    step >= 4 ||
                    std::sin(2 * round + step + 3 * cell->center()[0] +
                             2 * cell->center()[dim - 1]) > 0.7;
                  if (is_fine && cell->level() < level)
                    cell->set_refine_flag();
                  else if (!is_fine && cell->level() > level - 2)
                    cell->set_coarsen_flag();
                }
            mesh.execute_coarsening_and_refinement();
          }
        DoFHandler<dim> dofs(mesh);
        dofs.distribute_dofs(FE_NedelecSZ<dim>(0));
        torn.push_back(is_torn(dofs));
        agrees &= is_refused(dofs) == torn.back();
      }
    const auto n_torn = std::count(torn.begin(), torn.end(), true);
    check("global refinement is sound, but adaptation is not always",
          !torn[0] && n_torn > 0,
          text(n_torn, " of 4 are torn"));
    check("a mesh is refused if the field is torn, and only then", agrees);
  }

  void
  solver()
  {
    parallel::fullydistributed::Triangulation<3> mesh(MPI_COMM_WORLD);
    make_pair_of_cubes(mesh, {{1, 0, 2, 3}});
    DoFHandler<3> dofs(mesh);
    dofs.distribute_dofs(FE_NedelecSZ<3>(0));
    AffineConstraints<std::complex<double>> constraints;
    constraints.close();

    gosm::Solver<3>::AdditionalData data;
    data.wavenumber = 1;
    SolverControl   control;
    gosm::Solver<3> solver(control, data);
    const auto      identity = [](const auto &,
                             FullMatrix<std::complex<double>> &matrix) {
      for (unsigned int i = 0; i < matrix.m(); ++i)
        matrix(i, i) = 1;
    };
    expect_error("a turned edge",
                 gosm::Cause::unsupported,
                 {"FE_NedelecSZ", "orient", "shared"},
                 [&] { solver.initialize(dofs, constraints, identity); });
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"all numberings of a face", all_numberings},
                    {"adaptation in 2D", adaptation<2>},
                    {"adaptation in 3D", adaptation<3>},
                    {"the solver", solver}});
}
