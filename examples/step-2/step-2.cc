// @sect3{Include files}

// An ordinary serial deal.II program needs these.
#include <deal.II/base/function.h>
#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/grid/grid_generator.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>

#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools_boundary.h>

// The conversion adds the solver, and the last part of the program the
// preconditioner.
#include <gosm/preconditioner.h>
#include <gosm/solver.h>

// The command line and the stopwatch have files of their own.
#include "measurement.h"
#include <common/tutorial.h>

namespace Step2
{
  using namespace dealii;
  using Tutorial::print;

  constexpr int dim = 3;

  // @sect3{The loudspeakers}

  // The pressure on the wall x = 0: two Gaussian spots that move in phase.
  // Component 0 is the real part, and component 1 the imaginary part.
  constexpr types::boundary_id speaker_wall = 0;

  double
  wall_pressure(const Point<dim> &point)
  {
    const double width = 0.08;
    double       sum   = 0;
    for (const Point<dim> &centre :
         {Point<dim>(0, 0.25, 0.5), Point<dim>(0, 0.75, 0.5)})
      sum += std::exp(-point.distance_square(centre) / (width * width));
    return sum;
  }

  // @sect3{The program as it was}

  // Nothing in this class but the last two solve functions knows of gosm.
  class Loudspeakers
  {
  public:
    explicit Loudspeakers(unsigned int n_cells);

    void
    assemble(double new_wavenumber);
    void
    solve_with_umfpack();
    void
    solve_with_gosm();
    void
    solve_at_nearby_frequency(double factor);
    void
    write_output() const;

    const Vector<double> &
    get_solution() const
    {
      return solution;
    }

  private:
    void
    add_volume_terms(const FEValues<dim> &values,
                     FullMatrix<double>  &cell_matrix) const;
    void
    add_absorption(const FEFaceValues<dim> &values,
                   FullMatrix<double>      &cell_matrix) const;

    Triangulation<dim>        triangulation;
    const FESystem<dim>       fe;
    DoFHandler<dim>           dof_handler;
    AffineConstraints<double> constraints;
    SparsityPattern           sparsity_pattern;
    SparseMatrix<double>      system_matrix;
    Vector<double>            system_rhs;
    Vector<double>            solution;
    double                    wavenumber = 0;
  };

  // The mesh is the unit cube. The pressure on one wall is an inhomogeneous
  // constraint.
  Loudspeakers::Loudspeakers(const unsigned int n_cells)
    : fe(FE_Q<dim>(1), 2)
    , dof_handler(triangulation)
  {
    GridGenerator::subdivided_hyper_cube(triangulation, n_cells, 0, 1, true);
    dof_handler.distribute_dofs(fe);

    VectorTools::interpolate_boundary_values(
      dof_handler,
      speaker_wall,
      VectorFunctionFromScalarFunctionObject<dim>(wall_pressure, 0, 2),
      constraints);
    constraints.close();

    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints, false);
    sparsity_pattern.copy_from(couplings);
  }

  // @sect4{Assembly}

  // Stiffness and mass couple each component with itself.
  void
  Loudspeakers::add_volume_terms(const FEValues<dim> &values,
                                 FullMatrix<double>  &cell_matrix) const
  {
    for (const unsigned int i : values.dof_indices())
      for (const unsigned int j : values.dof_indices())
        if (fe.system_to_component_index(i).first ==
            fe.system_to_component_index(j).first)
          for (const unsigned int q : values.quadrature_point_indices())
            cell_matrix(i, j) +=
              (values.shape_grad(i, q) * values.shape_grad(j, q) -
               wavenumber * wavenumber * values.shape_value(i, q) *
                 values.shape_value(j, q)) *
              values.JxW(q);
  }

  // The absorbing walls couple the two components, with opposite signs in the
  // two equations.
  void
  Loudspeakers::add_absorption(const FEFaceValues<dim> &values,
                               FullMatrix<double>      &cell_matrix) const
  {
    for (const unsigned int i : values.dof_indices())
      for (const unsigned int j : values.dof_indices())
        {
          const unsigned int equation = fe.system_to_component_index(i).first;
          if (equation != fe.system_to_component_index(j).first)
            for (const unsigned int q : values.quadrature_point_indices())
              cell_matrix(i, j) += (equation == 0 ? wavenumber : -wavenumber) *
                                   values.shape_value(i, q) *
                                   values.shape_value(j, q) * values.JxW(q);
        }
  }

  void
  Loudspeakers::assemble(const double new_wavenumber)
  {
    wavenumber = new_wavenumber;
    system_matrix.reinit(sparsity_pattern);
    system_rhs.reinit(dof_handler.n_dofs());
    solution.reinit(dof_handler.n_dofs());

    const UpdateFlags flags = update_values | update_JxW_values;
    FEValues<dim>     values(fe, QGauss<dim>(2), flags | update_gradients);
    FEFaceValues<dim> face_values(fe, QGauss<dim - 1>(2), flags);

    FullMatrix<double>                   cell_matrix(fe.n_dofs_per_cell());
    const Vector<double>                 no_load(fe.n_dofs_per_cell());
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        cell_matrix = 0;
        values.reinit(cell);
        add_volume_terms(values, cell_matrix);
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary() && face->boundary_id() != speaker_wall)
            {
              face_values.reinit(cell, face);
              add_absorption(face_values, cell_matrix);
            }
        cell->get_dof_indices(dofs);
        constraints.distribute_local_to_global(
          cell_matrix, no_load, dofs, system_matrix, system_rhs);
      }
  }

  // @sect4{Output}

  void
  Loudspeakers::write_output() const
  {
    DataOut<dim> data_out;
    data_out.attach_dof_handler(dof_handler);
    data_out.add_data_vector(solution,
                             std::vector<std::string>{"real", "imaginary"});
    data_out.build_patches();

    std::ostringstream vtu;
    data_out.write_vtu(vtu);
    Tutorial::write_file("loudspeakers.vtu", vtu.str());
  }

  // @sect3{The solver: before}

  void
  Loudspeakers::solve_with_umfpack()
  {
    SparseDirectUMFPACK solver;
    solver.initialize(system_matrix);
    solver.vmult(solution, system_rhs);
    constraints.distribute(solution);
  }

  // @sect3{The solver: after}

  // gosm takes the same real matrix and the same vectors. It uses the
  // DoFHandler to cut the mesh into subdomains and to pair each real part with
  // its imaginary part, and the wavenumber for the conditions between the
  // subdomains. The tolerance is absolute, as for every deal.II solver.
  void
  Loudspeakers::solve_with_gosm()
  {
    gosm::Solver<dim>::AdditionalData data;
    data.wavenumber = wavenumber;

    SolverControl     control(500, 1e-8 * system_rhs.l2_norm());
    gosm::Solver<dim> solver(control, data);
    solver.initialize(dof_handler, constraints, system_matrix);
    solver.solve(solution, system_rhs);
    constraints.distribute(solution);

    print("  ",
          control.last_step(),
          " steps on ",
          solver.statistics().n_subdomains,
          " subdomains");
  }

  // @sect3{The preconditioner}

  // The preconditioner is set up like the solver, here for the matrix that is
  // still assembled. It does not refer to that matrix afterwards, so we may
  // overwrite it with the one for the new frequency.
  //
  // One application is a few steps of an iteration, and so not a linear
  // operator. The outer method must be a flexible one: SolverFGMRES, never
  // SolverGMRES.
  void
  Loudspeakers::solve_at_nearby_frequency(const double factor)
  {
    gosm::Preconditioner<dim>::AdditionalData data;
    data.wavenumber = wavenumber;
    gosm::Preconditioner<dim> preconditioner(data);
    preconditioner.initialize(dof_handler, constraints, system_matrix);

    assemble(factor * wavenumber);

    SolverControl                control(500, 1e-8 * system_rhs.l2_norm());
    SolverFGMRES<Vector<double>> solver(control);
    solver.solve(system_matrix, solution, system_rhs, preconditioner);
    print("  ", control.last_step(), " steps of SolverFGMRES");

    // SolverFGMRES stops on an estimate, so we compute the residual.
    Vector<double> residual(solution.size());
    Tutorial::check_below(
      "the relative residual",
      system_matrix.residual(residual, solution, system_rhs) /
        system_rhs.l2_norm(),
      2e-8);
    constraints.distribute(solution);
  }

  // @sect3{The comparison}

  void
  print_cost(const Cost &cost)
  {
    print("  ", cost.seconds, " s, ", std::lround(cost.megabytes), " MB");
  }

  // The frequency rises with the mesh, for ten points a wavelength. UMFPACK
  // runs first, in a process of its own, and hands back its solution.
  void
  run(const unsigned int n_cells, const double frequency_factor)
  {
    const double wavenumber = 2 * numbers::PI * n_cells / 10;
    Loudspeakers problem(n_cells);
    problem.assemble(wavenumber);
    print(
      problem.get_solution().size(), " real unknowns, wavenumber ", wavenumber);

    print("UMFPACK:");
    const Result direct = in_child_process([&] {
      const Cost cost = measure([&] { problem.solve_with_umfpack(); });
      return Result{cost, problem.get_solution()};
    });
    print_cost(direct.cost);

    print("gosm:");
    const Cost cost = measure([&] { problem.solve_with_gosm(); });
    print_cost(cost);
    print("UMFPACK / gosm: time ",
          direct.cost.seconds / cost.seconds,
          ", memory ",
          direct.cost.megabytes / cost.megabytes);

    Vector<double> difference = problem.get_solution();
    difference -= direct.solution;
    Tutorial::check_below("the relative difference of the solutions",
                          difference.l2_norm() / direct.solution.l2_norm(),
                          1e-6);
    problem.write_output();

    print("Preconditioner, at ", frequency_factor, " times the frequency:");
    problem.solve_at_nearby_frequency(frequency_factor);
  }
} // namespace Step2

// @sect3{The main function}

// There is no MPI_InitFinalize here: a serial program stays serial. The limit
// of one thread is for the measurement only.
int
main(int argc, char **argv)
{
  dealii::MultithreadInfo::set_thread_limit(1);

  unsigned int n_cells          = 30;
  double       frequency_factor = 1.02;

  Tutorial::CommandLine command_line(
    "step-2",
    "Solves for the sound of two loudspeakers with UMFPACK and with gosm, and\n"
    "then at a nearby frequency with gosm as a preconditioner.");
  command_line.add_option(
    "--cells", n_cells, 4, 100, "Cells along an edge of the cube.");
  command_line.add_option("--frequency-factor",
                          frequency_factor,
                          0.5,
                          2,
                          "The nearby frequency, as a multiple of the first.");
  return command_line.run(
    argc, argv, [&] { Step2::run(n_cells, frequency_factor); });
}
