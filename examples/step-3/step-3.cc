// @sect3{Include files}

// No sparse matrix and no sparsity pattern is among them.
#include <deal.II/base/quadrature_lib.h>

#include <deal.II/distributed/grid_refinement.h>
#include <deal.II/distributed/tria.h>

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q_cache.h>

#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/grid/grid_generator.h>

#include <deal.II/lac/la_parallel_vector.h>

#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/error_estimator.h>
#include <deal.II/numerics/vector_tools_boundary.h>

#include <gosm/solver.h>

// The command line, and the series for the exact solution.
#include "sphere_scattering.h"
#include <common/tutorial.h>

namespace Step3
{
  using namespace dealii;
  using Tutorial::print;

  constexpr int          dim    = 3;
  constexpr unsigned int degree = 2;

  // The sphere has radius 1, and the perfectly matched layer (PML) fills the
  // outer quarter of the shell around it.
  constexpr double pml_radius   = 3.25;
  constexpr double outer_radius = 4;

  constexpr types::boundary_id sphere         = 0;
  constexpr types::boundary_id outer_boundary = 1;

  using Cell = DoFHandler<dim>::active_cell_iterator;

  struct Settings
  {
    double       wavenumber  = 4;
    unsigned int refinements = 3;
    unsigned int cycles      = 3;
    double       max_error   = 0.02;
  };

  // @sect3{The matrix of one cell}

  // This is the whole of the physics. An object of this class is what gosm
  // gets in place of a matrix; a lambda would do as well.
  class CellMatrix
  {
  public:
    CellMatrix(const Mapping<dim>       &mapping,
               const FiniteElement<dim> &fe,
               const double              wavenumber)
      : values(mapping,
               fe,
               QGauss<dim>(degree + 1),
               update_values | update_gradients | update_quadrature_points |
                 update_JxW_values)
      , wavenumber(wavenumber)
    {}

    // gosm hands over a matrix that has the right size and is zero.
    void
    operator()(const Cell &cell, FullMatrix<Complex> &matrix)
    {
      values.reinit(cell);
      for (const unsigned int q : values.quadrature_point_indices())
        add_point(q, matrix);
      for (const unsigned int i : values.dof_indices())
        for (unsigned int j = 0; j < i; ++j)
          matrix(j, i) = matrix(i, j);
    }

  private:
    // The PML stretches the radial direction by `alpha` and the two others by
    // `beta`. Both are 1 in front of it.
    void
    add_point(const unsigned int q, FullMatrix<Complex> &matrix) const
    {
      const double         r      = values.quadrature_point(q).norm();
      const Tensor<1, dim> radial = values.quadrature_point(q) / r;

      const double  thickness = outer_radius - pml_radius;
      const double  depth     = std::max(r - pml_radius, 0.) / thickness;
      const Complex shift     = imaginary_unit * 3.5 / wavenumber;
      const Complex alpha     = 1. + shift * 2. * depth / thickness;
      const Complex beta      = 1. + shift * depth * depth / r;

      const double  weight    = values.JxW(q);
      const Complex isotropic = alpha * weight;
      const Complex along_r   = (beta * beta / alpha - alpha) * weight;
      const Complex mass = wavenumber * wavenumber * beta * beta * isotropic;
      for (const unsigned int i : values.dof_indices())
        {
          const Tensor<1, dim> &gradient = values.shape_grad(i, q);
          const Complex         radial_i = along_r * (gradient * radial);
          const Complex         mass_i   = mass * values.shape_value(i, q);
          for (unsigned int j = 0; j <= i; ++j)
            matrix(i, j) += isotropic * (gradient * values.shape_grad(j, q)) +
                            radial_i * (radial * values.shape_grad(j, q)) -
                            mass_i * values.shape_value(j, q);
        }
    }

    FEValues<dim> values;
    double        wavenumber;
  };

  // @sect3{The main class}

  class Scattering
  {
  public:
    explicit Scattering(const Settings &settings);

    void
    run();

  private:
    void
    set_up();
    void
    assemble_rhs(CellMatrix &cell_matrix);
    void
    solve();
    double
    relative_error() const;
    void
    refine();
    void
    write_output() const;

    auto
    owned_cells() const
    {
      return filter_iterators(dof_handler.active_cell_iterators(),
                              IteratorFilters::LocallyOwnedCell());
    }

    const Settings                              settings;
    parallel::distributed::Triangulation<dim>   triangulation;
    MappingQCache<dim>                          mapping;
    const FE_Q<dim>                             fe;
    DoFHandler<dim>                             dof_handler;
    AffineConstraints<Complex>                  constraints;
    LinearAlgebra::distributed::Vector<Complex> rhs;
    LinearAlgebra::distributed::Vector<Complex> solution;

    // One solver serves all meshes.
    SolverControl     control;
    gosm::Solver<dim> solver;
  };

  // gosm is told the wavenumber and nothing else: not the PML, not the degree,
  // and no communicator, which it takes from the triangulation.
  gosm::Solver<dim>::AdditionalData
  solver_options(const Settings &settings)
  {
    gosm::Solver<dim>::AdditionalData data;
    data.wavenumber = settings.wavenumber;
    data.on_phase   = Tutorial::print_phase; // only to show progress
    return data;
  }

  Scattering::Scattering(const Settings &settings)
    : settings(settings)
    , triangulation(MPI_COMM_WORLD)
    , mapping(degree)
    , fe(degree)
    , dof_handler(triangulation)
    , control(500)
    , solver(control, solver_options(settings))
  {
    GridGenerator::hyper_shell(
      triangulation, Point<dim>(), 1, outer_radius, 6, true);
    triangulation.refine_global(settings.refinements);
  }

  // @sect4{Unknowns and constraints}

  // There are three kinds of constraints: hanging nodes, the negative of the
  // incident wave on the sphere, and zero behind the PML. Points on curved
  // cells are costly to compute, so the mapping keeps them.
  void
  Scattering::set_up()
  {
    mapping.initialize(MappingQ<dim>(degree), triangulation);
    dof_handler.distribute_dofs(fe);
    const IndexSet relevant =
      DoFTools::extract_locally_relevant_dofs(dof_handler);

    const ScalarFunctionFromFunctionObject<dim, Complex> minus_incident(
      [this](const Point<dim> &point) {
        return -std::polar(1., settings.wavenumber * point[0]);
      });
    const Functions::ZeroFunction<dim, Complex> zero;

    // This is `constraints.reinit(owned, relevant)`, which deal.II has only
    // from 9.6 on.
    gosm::compatibility::reinit_constraints(
      constraints, dof_handler.locally_owned_dofs(), relevant);
    DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    VectorTools::interpolate_boundary_values(
      mapping, dof_handler, sphere, minus_incident, constraints);
    VectorTools::interpolate_boundary_values(
      mapping, dof_handler, outer_boundary, zero, constraints);
    constraints.close();

    rhs.reinit(dof_handler.locally_owned_dofs(), relevant, MPI_COMM_WORLD);
    solution.reinit(rhs);
  }

  // @sect4{The right-hand side}

  // gosm condenses the cell matrices with the constraints, but the right-hand
  // side is ours. Here it consists of the boundary values alone. The overload
  // of `distribute_local_to_global` that takes the cell matrix last moves them
  // there without a global matrix, and only the cells that have such a value
  // need to be visited.
  void
  Scattering::assemble_rhs(CellMatrix &cell_matrix)
  {
    FullMatrix<Complex>                  matrix(fe.n_dofs_per_cell());
    const Vector<Complex>                no_load(fe.n_dofs_per_cell());
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
    for (const Cell &cell : owned_cells())
      {
        cell->get_dof_indices(dofs);
        if (std::any_of(dofs.begin(), dofs.end(), [this](const auto dof) {
              return constraints.is_inhomogeneously_constrained(dof);
            }))
          {
            matrix = 0;
            cell_matrix(cell, matrix);
            constraints.distribute_local_to_global(no_load, dofs, rhs, matrix);
          }
      }
    rhs.compress(VectorOperation::add);
  }

  // @sect4{The solve}

  // `initialize` calls `cell_matrix` on the cells of this rank, and adds the
  // results straight into its own matrices. It notices that the mesh has
  // changed and starts afresh. The mapping lets it integrate over the same
  // curved faces as we do.
  void
  Scattering::solve()
  {
    CellMatrix cell_matrix(mapping, fe, settings.wavenumber);
    assemble_rhs(cell_matrix);

    control.set_tolerance(1e-8 * rhs.l2_norm());
    solver.initialize(mapping, dof_handler, constraints, cell_matrix);
    solver.solve(solution, rhs);
    for (const gosm::Attempt &attempt : solver.statistics().attempts)
      print("  ", gosm::to_string(attempt));
    constraints.distribute(solution);
    solution.update_ghost_values();
  }

  // @sect4{The error}

  // The relative L2 error in front of the PML. Inside it, the solution is not
  // meant to be the scattered field.
  double
  Scattering::relative_error() const
  {
    const ExactScatteredField exact(settings.wavenumber);
    FEValues<dim>             values(mapping,
                         fe,
                         QGauss<dim>(degree + 2),
                         update_values | update_quadrature_points |
                           update_JxW_values);
    std::vector<Complex>      computed(values.n_quadrature_points);

    double error = 0;
    double norm  = 0;
    for (const Cell &cell : owned_cells())
      {
        values.reinit(cell);
        values.get_function_values(solution, computed);
        for (const unsigned int q : values.quadrature_point_indices())
          if (values.quadrature_point(q).norm() < pml_radius)
            {
              const Complex value = exact.value(values.quadrature_point(q), 0);
              error += std::norm(computed[q] - value) * values.JxW(q);
              norm += std::norm(value) * values.JxW(q);
            }
      }
    return std::sqrt(Utilities::MPI::sum(error, MPI_COMM_WORLD) /
                     Utilities::MPI::sum(norm, MPI_COMM_WORLD));
  }

  // @sect4{Refinement and output}

  // Refining a seventh of the cells doubles their number.
  void
  Scattering::refine()
  {
    Vector<float> indicators(triangulation.n_active_cells());
    KellyErrorEstimator<dim>::estimate(mapping,
                                       dof_handler,
                                       QGauss<dim - 1>(degree + 1),
                                       {},
                                       solution,
                                       indicators);
    parallel::distributed::GridRefinement::refine_and_coarsen_fixed_number(
      triangulation, indicators, 1. / 7, 0);
    triangulation.execute_coarsening_and_refinement();
  }

  void
  Scattering::write_output() const
  {
    DataOut<dim> data_out;
    data_out.attach_dof_handler(dof_handler);
    data_out.add_data_vector(solution, "scattered");
    data_out.build_patches(mapping, degree, DataOut<dim>::curved_inner_cells);
    Tutorial::write_vtu(data_out, "sphere.vtu");
  }

  // @sect4{The loop over the meshes}

  void
  Scattering::run()
  {
    double error = 0;
    for (unsigned int cycle = 0; cycle < settings.cycles; ++cycle)
      {
        if (cycle > 0)
          refine();
        set_up();
        print("Cycle ",
              cycle,
              ": ",
              triangulation.n_global_active_cells(),
              " cells, ",
              dof_handler.n_dofs(),
              " unknowns");

        solve();
        error = relative_error();
        print("  ", control.last_step(), " steps, error ", error);
      }
    write_output();
    Tutorial::check_below("the relative error",
                          error,
                          settings.max_error,
                          "Raise --refinements or --cycles, or lower "
                          "--wavenumber.");
  }
} // namespace Step3

// @sect3{The main function}

// deal.II shares the cores among the ranks, and gosm runs as many threads.
int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  Step3::Settings       settings;
  Tutorial::CommandLine command_line(
    "step-3",
    "Scatters a plane wave from the unit sphere, on adaptively refined meshes\n"
    "and any number of ranks, and compares with the exact solution.");
  command_line.add_option(
    "--wavenumber", settings.wavenumber, 0.1, 100, "2π over the wavelength.");
  command_line.add_option(
    "--refinements",
    settings.refinements,
    1,
    8,
    "Global refinements of six cells for the first mesh.");
  command_line.add_option(
    "--cycles", settings.cycles, 1, 12, "The number of meshes.");
  command_line.add_option("--max-error",
                          settings.max_error,
                          0,
                          1,
                          "Fail if the last relative error is larger.");
  return command_line.run(
    argc, argv, [&] { Step3::Scattering(settings).run(); });
}
