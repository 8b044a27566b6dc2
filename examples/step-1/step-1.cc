// @sect3{Include files}

// The deal.II headers of a complex-valued problem on triangles:
#include <deal.II/base/quadrature_lib.h>

#include <deal.II/distributed/shared_tria.h>

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>

#include <deal.II/numerics/data_out.h>

// The one header that gosm needs:
#include <gosm/solver.h>

// What the examples share, a way from Gmsh to a triangulation and a command
// line, and the two other files of this tutorial:
#include <common/tutorial.h>
#include <mesh_io/triangulation.h>

#include "paper_experiment.h"
#include "parameters.h"

namespace Step1
{
  using namespace dealii;
  using Tutorial::print;

  constexpr int    dim       = 2;
  constexpr double tolerance = 1e-8;

  // @sect3{The domain}

  // A square with a square hole, in Gmsh's language. The right side is a group
  // of its own, because it stays open when the other walls are made hard.
  constexpr types::boundary_id right_side = 1;

  const char *const geometry = R"(
    Point(1) = {-1, -1, 0, h};        Point(2) = {1, -1, 0, h};
    Point(3) = {1, 1, 0, h};          Point(4) = {-1, 1, 0, h};
    Point(5) = {-0.25, -0.25, 0, h};  Point(6) = {0.25, -0.25, 0, h};
    Point(7) = {0.25, 0.25, 0, h};    Point(8) = {-0.25, 0.25, 0, h};
    Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 1};
    Line(5) = {5, 6};  Line(6) = {6, 7};  Line(7) = {7, 8};  Line(8) = {8, 5};
    Curve Loop(1) = {1:4};
    Curve Loop(2) = {5:8};
    Plane Surface(1) = {1, 2};
    Physical Surface(1) = {1};
    Physical Curve(1) = {2};
    Physical Curve(2) = {1, 3:8};
  )";

  // @sect3{The main class}

  // To keep this first program short, every rank holds the whole mesh, matrix
  // and vectors. gosm still gives each rank the subdomains of its own cells
  // only. step-3 shows a program in which nothing is held twice.
  class Scattering
  {
  public:
    explicit Scattering(const Parameters &parameters);

    void
    run();

  private:
    void
    set_up();
    void
    assemble();
    void
    add_absorbing_face(const FEFaceValues<dim> &values,
                       FullMatrix<Complex>     &cell_matrix,
                       Vector<Complex>         &cell_rhs) const;
    void
    solve();
    void
    write_output() const;

    const Parameters                     parameters;
    parallel::shared::Triangulation<dim> triangulation;
    const FE_SimplexP<dim>               fe;
    const MappingFE<dim>                 mapping;
    DoFHandler<dim>                      dof_handler;
    AffineConstraints<Complex>           constraints;
    SparsityPattern                      sparsity_pattern;
    SparseMatrix<Complex>                system_matrix;
    Vector<Complex>                      system_rhs;
    Vector<Complex>                      solution;
    std::vector<unsigned int>            subdomain_ids;
  };

  Scattering::Scattering(const Parameters &parameters)
    : parameters(parameters)
    , triangulation(MPI_COMM_WORLD,
                    Triangulation<dim>::none,
                    /* allow_artificial_cells = */ false,
                    parallel::shared::Triangulation<dim>::partition_metis)
    , fe(1)
    , mapping(fe)
    , dof_handler(triangulation)
  {}

  // @sect4{Mesh and unknowns}

  // This problem has no constraints, so their set stays empty.
  void
  Scattering::set_up()
  {
    print("Meshing with size ", parameters.mesh_size);
    const std::string script =
      Tutorial::join("h = ", parameters.mesh_size, ";", geometry);
    mesh_io::fill_triangulation(mesh_io::mesh_from_geo(script, MPI_COMM_WORLD),
                                triangulation);

    dof_handler.distribute_dofs(fe);
    constraints.close();
    print("  ",
          triangulation.n_active_cells(),
          " triangles, ",
          dof_handler.n_dofs(),
          " unknowns, ",
          parameters.wavelength / parameters.mesh_size,
          " points a wavelength");

    DynamicSparsityPattern               couplings(dof_handler.n_dofs());
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        cell->get_dof_indices(dofs);
        constraints.add_entries_local_to_global(dofs, couplings);
      }
    sparsity_pattern.copy_from(couplings);
    system_matrix.reinit(sparsity_pattern);
    system_rhs.reinit(dof_handler.n_dofs());
    solution.reinit(dof_handler.n_dofs());
  }

  // @sect4{Assembly}

  // An absorbing face adds -iκ times its mass matrix, and the source.
  void
  Scattering::add_absorbing_face(const FEFaceValues<dim> &values,
                                 FullMatrix<Complex>     &cell_matrix,
                                 Vector<Complex>         &cell_rhs) const
  {
    const double     kappa = parameters.wavenumber();
    const Point<dim> direction(-numbers::SQRT1_2, numbers::SQRT1_2);
    for (const unsigned int q : values.quadrature_point_indices())
      {
        const Complex source =
          std::polar(1., kappa * (direction * values.quadrature_point(q)));
        for (const unsigned int i : values.dof_indices())
          {
            const double test = values.shape_value(i, q) * values.JxW(q);
            cell_rhs(i) += source * test;
            for (const unsigned int j : values.dof_indices())
              cell_matrix(i, j) -=
                Complex(0, kappa) * values.shape_value(j, q) * test;
          }
      }
  }

  // The rest is the usual loop. Nothing in it is done for gosm's sake.
  void
  Scattering::assemble()
  {
    const double      kappa = parameters.wavenumber();
    const UpdateFlags flags = update_values | update_JxW_values;
    FEValues<dim>     values(
      mapping, fe, QGaussSimplex<dim>(2), flags | update_gradients);
    FEFaceValues<dim> face_values(
      mapping, fe, QGaussSimplex<dim - 1>(2), flags | update_quadrature_points);

    FullMatrix<Complex>                  cell_matrix(fe.n_dofs_per_cell());
    Vector<Complex>                      cell_rhs(fe.n_dofs_per_cell());
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        cell_matrix = 0;
        cell_rhs    = 0;
        values.reinit(cell);
        for (const unsigned int q : values.quadrature_point_indices())
          for (const unsigned int i : values.dof_indices())
            for (const unsigned int j : values.dof_indices())
              cell_matrix(i, j) +=
                (values.shape_grad(i, q) * values.shape_grad(j, q) -
                 kappa * kappa * values.shape_value(i, q) *
                   values.shape_value(j, q)) *
                values.JxW(q);

        for (const auto &face : cell->face_iterators())
          if (face->at_boundary() &&
              (!parameters.hard_walls || face->boundary_id() == right_side))
            {
              face_values.reinit(cell, face);
              add_absorbing_face(face_values, cell_matrix, cell_rhs);
            }

        cell->get_dof_indices(dofs);
        constraints.distribute_local_to_global(
          cell_matrix, cell_rhs, dofs, system_matrix, system_rhs);
      }
  }

  // @sect4{The solve}

  // Without a parameter file, `parameters.solver` holds the wavenumber and
  // nothing else. `initialize` does the costly part: it cuts the mesh into
  // subdomains and factorises their problems and the coarse one. `solve`
  // iterates, and could be called again for another right-hand side.
  //
  // gosm prints nothing by itself. It calls `on_phase` when a phase has ended,
  // and hands the residual of every step to a SolverControl, as deal.II's
  // solvers do. ProgressControl is one whose `check` also prints.
  void
  Scattering::solve()
  {
    print("Solving");
    gosm::Solver<dim>::AdditionalData data = parameters.solver;
    data.on_phase                          = Tutorial::print_phase;

    Tutorial::ProgressControl control(1000, tolerance * system_rhs.l2_norm());
    gosm::Solver<dim>         solver(control, data);
    solver.initialize(dof_handler, constraints, system_matrix);
    solver.solve(solution, system_rhs);
    constraints.distribute(solution);

    // The solver keeps its figures as data.
    const gosm::Statistics &statistics = solver.statistics();
    print(control.last_step(),
          " steps on ",
          statistics.n_subdomains,
          " subdomains, coarse space of size ",
          statistics.coarse_size);
    subdomain_ids = solver.subdomain_ids();

    // gosm declares success on the true residual only. We need not take its
    // word for that.
    Vector<Complex> residual(solution.size());
    system_matrix.vmult(residual, solution);
    residual -= system_rhs;
    Tutorial::check_below("the relative residual",
                          residual.l2_norm() / system_rhs.l2_norm(),
                          tolerance);
  }

  // @sect4{Output}

  // Each rank writes its own cells, which are those whose subdomain it knows.
  void
  Scattering::write_output() const
  {
    Vector<double> real(solution.size());
    Vector<double> imaginary(solution.size());
    Vector<double> magnitude(solution.size());
    for (types::global_dof_index i = 0; i < solution.size(); ++i)
      {
        real(i)      = solution(i).real();
        imaginary(i) = solution(i).imag();
        magnitude(i) = std::abs(solution(i));
      }
    const Vector<double> subdomains(subdomain_ids.begin(), subdomain_ids.end());

    DataOut<dim> data_out;
    data_out.add_data_vector(dof_handler, real, "real");
    data_out.add_data_vector(dof_handler, imaginary, "imaginary");
    data_out.add_data_vector(dof_handler, magnitude, "magnitude");
    data_out.add_data_vector(
      subdomains, "subdomain", DataOut<dim>::type_cell_data);
    data_out.build_patches(mapping);
    Tutorial::write_vtu(data_out, "solution.vtu");
  }

  // @sect4{All in turn}

  // The paper's experiment works on the same system. It is in
  // `paper_experiment.h`.
  void
  Scattering::run()
  {
    set_up();
    assemble();
    solve();
    write_output();
    if (parameters.paper_experiment)
      repeat_paper_experiment(
        parameters.solver, dof_handler, constraints, system_matrix, system_rhs);
  }
} // namespace Step1

// @sect3{The main function}

// deal.II shares the cores among the ranks, and gosm runs as many threads.
int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  std::string           parameter_file;
  Tutorial::CommandLine command_line(
    "step-1",
    "Solves the scattering problem of Claeys and Atchekzai, on any number of\n"
    "ranks, and writes solution.vtu.");
  command_line.add_file(
    parameter_file,
    "A parameter file. examples/step-1/step-1.prm shows the entries, such as\n"
    "      the mesh size, and paper.prm repeats the paper's experiment.");
  return command_line.run(argc, argv, [&] {
    Step1::Scattering(Step1::Parameters(parameter_file)).run();
  });
}
