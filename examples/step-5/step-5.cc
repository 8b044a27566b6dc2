// @sect3{Include files}

// The new ones are those of the edge element and of gosm::CellMatrices.
#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>

#include <deal.II/distributed/tria.h>

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/grid/grid_generator.h>

#include <deal.II/lac/la_parallel_vector.h>

#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

#include <gosm/cell_matrices.h>
#include <gosm/solver.h>

#include <common/tutorial.h>

namespace Step5
{
  using namespace dealii;
  using Tutorial::print;

  constexpr int dim = 3;

  using Complex = std::complex<double>;
  using Cell    = DoFHandler<dim>::active_cell_iterator;

  constexpr Complex imaginary_unit(0, 1);

  // Lengths are in centimetres. The wavelength is that of 9.4 GHz.
  constexpr unsigned int width      = 6;
  constexpr unsigned int height     = 4;
  constexpr double       wavenumber = 2 * numbers::PI / 3.2;

  // GridGenerator numbers the four metal walls from 0 to 3, then the ports.
  constexpr types::boundary_id input_port  = 4;
  constexpr types::boundary_id output_port = 5;

  const FEValuesExtractors::Vector field(0);

  struct Settings
  {
    unsigned int length      = 24;
    unsigned int refinements = 1;
    unsigned int order       = 1;
    double       max_error   = 0.03;
  };

  // @sect3{The exact mode}

  // The mode TM21. All three components of its electric field are non-zero.
  class Mode : public Function<dim, Complex>
  {
  public:
    Mode()
      : Function<dim, Complex>(dim)
    {}

    Complex
    value(const Point<dim> &point, const unsigned int component) const override
    {
      const double  x      = k_x * point[0];
      const double  y      = k_y * point[1];
      const Complex phase  = std::polar(1., beta * point[2]);
      const Complex across = imaginary_unit * beta / cutoff_squared * phase;
      if (component == 0)
        return across * k_x * std::cos(x) * std::sin(y);
      if (component == 1)
        return across * k_y * std::sin(x) * std::cos(y);
      return phase * std::sin(x) * std::sin(y);
    }

    // The coefficient γ with which a port absorbs this mode exactly.
    double
    admittance() const
    {
      return wavenumber * wavenumber / beta;
    }

  private:
    const double k_x            = 2 * numbers::PI / width;
    const double k_y            = numbers::PI / height;
    const double cutoff_squared = k_x * k_x + k_y * k_y;
    const double beta = std::sqrt(wavenumber * wavenumber - cutoff_squared);
  };

  // @sect3{The terms of one cell}

  class CellTerms
  {
  public:
    explicit CellTerms(const FiniteElement<dim> &fe)
      : values(fe,
               QGauss<dim>(fe.degree + 1),
               update_values | update_gradients | update_JxW_values)
      , face_values(fe,
                    QGauss<dim - 1>(fe.degree + 1),
                    update_values | update_quadrature_points |
                      update_JxW_values)
    {}

    // Curl-curl minus κ² mass. Each curl is computed once, not once a pair.
    FullMatrix<double>
    volume_terms(const Cell &cell)
    {
      values.reinit(cell);
      FullMatrix<double>          matrix(values.dofs_per_cell);
      std::vector<Tensor<1, dim>> shapes(values.dofs_per_cell);
      std::vector<Tensor<1, dim>> curls(values.dofs_per_cell);
      for (const unsigned int q : values.quadrature_point_indices())
        {
          for (const unsigned int i : values.dof_indices())
            {
              shapes[i] = wavenumber * values[field].value(i, q);
              curls[i]  = values[field].curl(i, q);
            }
          for (const unsigned int i : values.dof_indices())
            for (const unsigned int j : values.dof_indices())
              matrix(i, j) +=
                (curls[i] * curls[j] - shapes[i] * shapes[j]) * values.JxW(q);
        }
      return matrix;
    }

    FullMatrix<Complex>
    port_term(const Cell &cell, const unsigned int face)
    {
      face_values.reinit(cell, face);
      FullMatrix<Complex> matrix(face_values.dofs_per_cell);
      for (const unsigned int q : face_values.quadrature_point_indices())
        for (const unsigned int i : face_values.dof_indices())
          for (const unsigned int j : face_values.dof_indices())
            matrix(i, j) -= imaginary_unit * mode.admittance() *
                            (tangential(i, q) * tangential(j, q)) *
                            face_values.JxW(q);
      return matrix;
    }

    // The mode enters through the input port.
    Vector<Complex>
    port_load(const Cell &cell, const unsigned int face)
    {
      face_values.reinit(cell, face);
      Vector<Complex> load(face_values.dofs_per_cell);
      for (const unsigned int q : face_values.quadrature_point_indices())
        for (const unsigned int i : face_values.dof_indices())
          for (const unsigned int c : {0U, 1U})
            load(i) -= 2. * imaginary_unit * mode.admittance() *
                       mode.value(face_values.quadrature_point(q), c) *
                       tangential(i, q)[c] * face_values.JxW(q);
      return load;
    }

  private:
    // Both ports are planes of constant z.
    Tensor<1, 2>
    tangential(const unsigned int i, const unsigned int q) const
    {
      const Tensor<1, dim> shape = face_values[field].value(i, q);
      return Point<2>(shape[0], shape[1]);
    }

    const Mode        mode;
    FEValues<dim>     values;
    FEFaceValues<dim> face_values;
  };

  // @sect3{The main class}

  class Waveguide
  {
  public:
    explicit Waveguide(const Settings &settings);

    void
    solve();
    double
    relative_error() const;
    void
    write_output() const;

  private:
    void
    assemble(gosm::CellMatrices<dim> &cells);

    parallel::distributed::Triangulation<dim>   triangulation;
    const FE_Nedelec<dim>                       fe;
    DoFHandler<dim>                             dof_handler;
    AffineConstraints<Complex>                  constraints;
    LinearAlgebra::distributed::Vector<Complex> rhs;
    LinearAlgebra::distributed::Vector<Complex> solution;
    std::vector<unsigned int>                   subdomain_ids;
  };

  // The coarse mesh consists of unit cubes. The unknowns of an edge element on
  // a face are the tangential field there, so setting them to zero makes a
  // wall a perfect conductor.
  //
  // All these cubes are oriented alike, which FE_Nedelec(1) needs before
  // deal.II 9.7. For a mesh from a file, use FE_NedelecSZ. On a distributed
  // mesh the ranks may orient that element's edges and faces differently, and
  // gosm then refuses it: take a shared triangulation in that case.
  Waveguide::Waveguide(const Settings &settings)
    : triangulation(MPI_COMM_WORLD)
    , fe(settings.order)
    , dof_handler(triangulation)
  {
    GridGenerator::subdivided_hyper_rectangle(
      triangulation,
      {width, height, settings.length},
      Point<dim>(),
      Point<dim>(width, height, settings.length),
      true);
    triangulation.refine_global(settings.refinements);
    dof_handler.distribute_dofs(fe);
    print(fe.get_name(),
          ": ",
          triangulation.n_global_active_cells(),
          " cells, ",
          dof_handler.n_dofs(),
          " unknowns");

    const IndexSet relevant =
      DoFTools::extract_locally_relevant_dofs(dof_handler);
    gosm::compatibility::reinit_constraints(
      constraints, dof_handler.locally_owned_dofs(), relevant);
    for (types::boundary_id wall = 0; wall < input_port; ++wall)
      DoFTools::make_zero_boundary_constraints(dof_handler, wall, constraints);
    constraints.close();

    solution.reinit(dof_handler.locally_owned_dofs(), relevant, MPI_COMM_WORLD);
    rhs.reinit(solution);
  }

  // @sect4{The assembly}

  // This is the usual loop, with `cells.add` where another program would call
  // `distribute_local_to_global` for its matrix. What is added to one cell sums
  // up, whether it is real or complex. gosm applies the constraints to the
  // matrices, and we apply them to the right-hand side.
  void
  Waveguide::assemble(gosm::CellMatrices<dim> &cells)
  {
    CellTerms                            terms(fe);
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
    for (const Cell &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          cells.add(cell, terms.volume_terms(cell));
          for (const unsigned int face : cell->face_indices())
            {
              const types::boundary_id id = cell->face(face)->boundary_id();
              if (id == input_port || id == output_port)
                cells.add(cell, terms.port_term(cell, face));
              if (id == input_port)
                {
                  cell->get_dof_indices(dofs);
                  constraints.distribute_local_to_global(
                    terms.port_load(cell, face), dofs, rhs);
                }
            }
        }
    rhs.compress(VectorOperation::add);
  }

  // @sect4{The solve}

  // These are the lines that solve a scalar problem. gosm sees the edge
  // element in the DoFHandler, and chooses a method that suits Maxwell's
  // equations. After `initialize` it needs the cell matrices no more.
  void
  Waveguide::solve()
  {
    gosm::CellMatrices<dim> cells(dof_handler);
    assemble(cells);

    gosm::Solver<dim>::AdditionalData data;
    data.wavenumber = wavenumber;
    data.on_phase   = Tutorial::print_phase;

    Tutorial::ProgressControl control(500, 1e-8 * rhs.l2_norm());
    gosm::Solver<dim>         solver(control, data);
    solver.initialize(dof_handler, constraints, cells);
    cells.clear();
    solver.solve(solution, rhs);
    constraints.distribute(solution);
    solution.update_ghost_values();

    subdomain_ids = solver.subdomain_ids();
    print(control.last_step(),
          " steps on ",
          solver.statistics().n_subdomains,
          " subdomains");
    for (const gosm::Attempt &attempt : solver.statistics().attempts)
      print("  ", gosm::to_string(attempt));
  }

  // @sect4{Error and output}

  // The norm of the mode is its distance from the zero field.
  double
  Waveguide::relative_error() const
  {
    const auto distance_from_mode = [this](const auto &vector) {
      Vector<double> by_cell;
      VectorTools::integrate_difference(dof_handler,
                                        vector,
                                        Mode(),
                                        by_cell,
                                        QGauss<dim>(fe.degree + 2),
                                        VectorTools::L2_norm);
      return VectorTools::compute_global_error(
        triangulation, by_cell, VectorTools::L2_norm);
    };

    LinearAlgebra::distributed::Vector<Complex> zero;
    zero.reinit(solution);
    zero.update_ghost_values();
    return distance_from_mode(solution) / distance_from_mode(zero);
  }

  // DataOut writes the real and the imaginary part as two vector fields.
  void
  Waveguide::write_output() const
  {
    const Vector<double> subdomains(subdomain_ids.begin(), subdomain_ids.end());

    DataOut<dim> data_out;
    data_out.add_data_vector(
      dof_handler,
      solution,
      std::vector<std::string>(dim, "E"),
      std::vector(dim,
                  DataComponentInterpretation::component_is_part_of_vector));
    data_out.add_data_vector(subdomains, "subdomain");
    data_out.build_patches(fe.degree);
    Tutorial::write_vtu(data_out, "waveguide.vtu");
  }
} // namespace Step5

// @sect3{The main function}

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  Step5::Settings       settings;
  Tutorial::CommandLine command_line(
    "step-5",
    "Solves Maxwell's equations in a metal waveguide with edge elements, on\n"
    "any number of ranks, and compares with the exact mode.");
  command_line.add_option(
    "--length", settings.length, 1, 1000, "The guide's length in centimetres.");
  command_line.add_option("--refinements",
                          settings.refinements,
                          0,
                          6,
                          "Global refinements of cubes of one centimetre.");
  command_line.add_option(
    "--order", settings.order, 0, 1, "The order of FE_Nedelec.");
  command_line.add_option("--max-error",
                          settings.max_error,
                          0,
                          1,
                          "Fail if the relative error is larger.");

  return command_line.run(argc, argv, [&] {
    Step5::Waveguide waveguide(settings);
    waveguide.solve();
    waveguide.write_output();
    Tutorial::check_below("the relative error",
                          waveguide.relative_error(),
                          settings.max_error,
                          "Raise --refinements or --order, or lower --length.");
  });
}
