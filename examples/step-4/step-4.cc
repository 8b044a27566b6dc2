// @sect3{Include files}

// There is no sparse matrix among them, because the program never forms one.
#include <deal.II/base/quadrature_lib.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/grid/grid_generator.h>

#include <gosm/solver.h>

#include <common/tutorial.h>

namespace Step4
{
  using namespace dealii;
  using namespace std::complex_literals;
  using Tutorial::print;

  constexpr int dim = 2;
  using Complex     = std::complex<double>;
  using Cell        = DoFHandler<dim>::active_cell_iterator;

  // @sect3{The duct}

  // A medium has a density, a speed and a loss. The material id of a cell is
  // its medium's place in this list: air, and then the plug.
  struct Medium
  {
    double density;
    double speed;
    double loss;

    Complex
    wavenumber(const double omega) const
    {
      return Complex(1, loss) * omega / speed;
    }
  };

  constexpr std::array<Medium, 2> media = {{{1.2, 343, 0}, {6, 200, 0.02}}};
  constexpr const Medium         &air   = media[0];
  constexpr const Medium         &plug  = media[1];

  // The lengths are in metres. The ends of the duct have the boundary ids 0
  // and 1, and its rigid sides 2 and 3.
  constexpr double       length     = 2;
  constexpr double       height     = 0.25;
  constexpr double       plug_start = 0.5;
  constexpr double       plug_end   = 1;
  constexpr unsigned int n_ends     = 2;

  // A wave of amplitude one that comes in at one end has this pressure at the
  // other, whichever end it is.
  Complex
  exact_transmission(const double omega)
  {
    const double  thickness = plug_end - plug_start;
    const Complex phase     = plug.wavenumber(omega) * thickness;
    const Complex contrast  = plug.density / plug.wavenumber(omega) /
                             (air.density / air.wavenumber(omega));
    return exp(1i * air.wavenumber(omega) * (length - thickness)) /
           (cos(phase) - 0.5i * (contrast + 1. / contrast) * sin(phase));
  }

  // @sect3{The finite elements}

  // This class knows nothing of the solver. It gives the matrix of any cell at
  // any frequency, and a vector for each end of the duct.
  class Duct
  {
  public:
    Duct();

    void
    cell_matrix(double omega, const Cell &cell, FullMatrix<Complex> &matrix);

    Triangulation<dim> triangulation;
    const FE_Q<dim>    fe{3};
    DoFHandler<dim>    dof_handler{triangulation};
    // The integral of each shape function over an end. Up to factors, that is
    // both the load of a wave that comes in there, and the mean pressure.
    std::vector<Vector<Complex>> end_integrals;

  private:
    FEValues<dim>     fe_values{fe,
                            QGauss<dim>(fe.degree + 1),
                            update_values | update_gradients |
                              update_JxW_values};
    FEFaceValues<dim> face_values{fe,
                                  QGauss<dim - 1>(fe.degree + 1),
                                  update_values | update_JxW_values};
  };

  Duct::Duct()
  {
    GridGenerator::subdivided_hyper_rectangle(
      triangulation, {64, 8}, {}, {length, height}, /*colorize=*/true);
    for (const auto &cell : triangulation.active_cell_iterators())
      cell->set_material_id(
        cell->center()[0] > plug_start && cell->center()[0] < plug_end ? 1 : 0);
    dof_handler.distribute_dofs(fe);

    end_integrals.assign(n_ends, Vector<Complex>(dof_handler.n_dofs()));
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
    for (const Cell &cell : dof_handler.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (face->boundary_id() < n_ends)
          {
            face_values.reinit(cell, face);
            cell->get_dof_indices(dofs);
            for (const unsigned int q : face_values.quadrature_point_indices())
              for (const unsigned int i : face_values.dof_indices())
                end_integrals[face->boundary_id()][dofs[i]] +=
                  face_values.shape_value(i, q) * face_values.JxW(q);
          }
  }

  // The weak form of the introduction: (∇p·∇φ − k² p φ) / ρ in the cell, and
  // −i k p φ / ρ on an end. gosm hands over a matrix of the right size, filled
  // with zeros.
  void
  Duct::cell_matrix(const double         omega,
                    const Cell          &cell,
                    FullMatrix<Complex> &matrix)
  {
    const Medium &medium = media[cell->material_id()];
    const Complex k      = medium.wavenumber(omega);

    fe_values.reinit(cell);
    for (const unsigned int i : fe_values.dof_indices())
      for (const unsigned int j : fe_values.dof_indices())
        {
          double stiffness = 0;
          double mass      = 0;
          for (const unsigned int q : fe_values.quadrature_point_indices())
            {
              stiffness += fe_values.shape_grad(i, q) *
                           fe_values.shape_grad(j, q) * fe_values.JxW(q);
              mass += fe_values.shape_value(i, q) *
                      fe_values.shape_value(j, q) * fe_values.JxW(q);
            }
          matrix(i, j) = (stiffness - k * k * mass) / medium.density;
        }

    for (const auto &face : cell->face_iterators())
      if (face->boundary_id() < n_ends)
        {
          face_values.reinit(cell, face);
          for (const unsigned int q : face_values.quadrature_point_indices())
            for (const unsigned int i : face_values.dof_indices())
              for (const unsigned int j : face_values.dof_indices())
                matrix(i, j) -=
                  1i * k / medium.density * face_values.shape_value(i, q) *
                  face_values.shape_value(j, q) * face_values.JxW(q);
        }
  }

  // @sect3{The sweep}

  // One solver lives through all frequencies. As the mesh stays the same, each
  // `initialize()` after the first keeps the partition, the numbering and the
  // orderings of the factorisations.
  class Sweep
  {
  public:
    explicit Sweep(const std::vector<double> &frequencies)
      : frequencies(frequencies)
      , transmissions(frequencies.size())
      , solver(control, solver_data())
    {}

    void
    run();

    const std::vector<double> frequencies;
    // For each frequency, and for the wave from each end.
    std::vector<std::array<Complex, n_ends>> transmissions;

  private:
    gosm::AdditionalData<dim>
    solver_data() const;

    void
    solve_at(std::size_t number);

    Duct                                 duct;
    double                               omega = 0;
    ReductionControl                     control{200, 0, 1e-8, false, false};
    gosm::Solver<dim>                    solver;
    std::map<gosm::Method, unsigned int> n_solved_by;
  };

  // In a uniform medium gosm needs one wavenumber. Here it asks for that of
  // each cell, during every `initialize()`, so the function reads the frequency
  // of the moment. Nothing need be said about the density: gosm finds it in the
  // cell matrices.
  gosm::AdditionalData<dim>
  Sweep::solver_data() const
  {
    gosm::AdditionalData<dim> data;
    data.local_wavenumber = [this](const Cell &cell) {
      return media[cell->material_id()].wavenumber(omega).real();
    };
    return data;
  }

  // @sect4{One frequency}

  // In place of a matrix, `initialize()` gets a function that fills the matrix
  // of a cell. Both right-hand sides then go to the solver in one call, which
  // is faster than one call each. The control sees the larger of their
  // residuals, so right-hand sides should have similar lengths, as these do.
  void
  Sweep::solve_at(const std::size_t number)
  {
    omega = 2 * numbers::PI * frequencies[number];
    solver.initialize(duct.dof_handler,
                      AffineConstraints<Complex>(),
                      [this](const Cell &cell, FullMatrix<Complex> &matrix) {
                        duct.cell_matrix(omega, cell, matrix);
                      });

    std::vector<Vector<Complex>> loads = duct.end_integrals;
    for (Vector<Complex> &load : loads)
      load *= -2i * air.wavenumber(omega) / air.density;
    std::vector<Vector<Complex>> pressures(
      n_ends, Vector<Complex>(duct.dof_handler.n_dofs()));
    solver.solve(pressures, loads);
    ++n_solved_by[solver.statistics().method];

    for (unsigned int end = 0; end < n_ends; ++end)
      transmissions[number][end] =
        pressures[end] * duct.end_integrals[1 - end] / height;
  }

  // @sect4{All frequencies}

  // A plain loop over `solve_at()` would do. But the solutions of a band are
  // much alike, and `Solver::sweep()` makes use of that. It visits the band
  // coarsely first, and keeps the solutions. At the frequencies in between, a
  // combination of these meets the tolerance, and nothing is factorised. The
  // function is called with the numbers in that order, so it stores its results
  // by number.
  void
  Sweep::run()
  {
    print(duct.dof_handler.n_dofs(),
          " unknowns, ",
          frequencies.size(),
          " frequencies");
    std::vector<double> wavenumbers;
    wavenumbers.reserve(frequencies.size());
    for (const double frequency : frequencies)
      wavenumbers.push_back(2 * numbers::PI * frequency / air.speed);

    solver.sweep(wavenumbers,
                 [this](const std::size_t number) { solve_at(number); });

    for (const auto &[method, count] : n_solved_by)
      print("  ", count, " solved by ", gosm::to_string(method));
  }

  // Write the transmission loss, and return the largest relative error of the
  // transmitted pressure.
  double
  compare(const Sweep &sweep)
  {
    std::ostringstream table;
    table << "frequency,loss_db,exact_loss_db\n";
    double error = 0;
    for (std::size_t f = 0; f < sweep.frequencies.size(); ++f)
      {
        const Complex exact =
          exact_transmission(2 * numbers::PI * sweep.frequencies[f]);
        table << sweep.frequencies[f] << ','
              << -20 * std::log10(std::abs(sweep.transmissions[f][0])) << ','
              << -20 * std::log10(std::abs(exact)) << '\n';
        for (const Complex found : sweep.transmissions[f])
          {
            const double own = std::abs(found / exact - 1.);
            error            = own > error || std::isnan(own) ? own : error;
          }
      }
    Tutorial::write_file("plug.csv", table.str());
    return error;
  }
} // namespace Step4

// @sect3{The main function}

// The program is serial and never starts MPI. gosm uses all cores by threads.
int
main(int argc, char **argv)
{
  const Tutorial::CommandLine command_line(
    "step-4",
    "Sweeps a duct with a plug of foam from 50 to 650 Hz, and compares the\n"
    "transmitted sound with a formula. For a mesh of yours, use "
    "gosm-acoustics.");

  return command_line.run(argc, argv, [] {
    std::vector<double> frequencies;
    for (unsigned int frequency = 50; frequency <= 650; frequency += 10)
      frequencies.push_back(frequency);
    Step4::Sweep sweep(frequencies);
    sweep.run();
    Tutorial::check_below(
      "the largest relative error", Step4::compare(sweep), 1e-5);
  });
}
