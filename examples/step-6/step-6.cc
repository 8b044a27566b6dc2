// @sect3{Include files}

// The new one is deal.II's interface to ARPACK.
#include <deal.II/base/quadrature_lib.h>

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/fe/fe_q.h>

#include <deal.II/grid/grid_generator.h>

#include <deal.II/lac/arpack_solver.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>

#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/matrix_tools.h>

#include <gosm/solver.h>

#include <common/tutorial.h>

#include <random>

namespace Step6
{
  using namespace dealii;
  using Tutorial::print;

  constexpr int dim = 3;

  // A room with rigid walls, in metres, and the speed of sound in it.
  constexpr std::array<double, dim> sides = {{5.3, 4.1, 2.9}};
  constexpr double                  speed = 343;

  struct Settings
  {
    double       frequency = 150;
    unsigned int n_modes   = 6;
    unsigned int n_cells   = 24;
    double       max_error = 1e-3;
  };

  double
  to_wavenumber(const double frequency)
  {
    return 2 * numbers::PI * frequency / speed;
  }

  // @sect3{The exact modes}

  // A mode of a box has a whole number of half waves along each side. This
  // returns the frequencies of those whose κ² lies nearest to that of the given
  // frequency, which is the distance that ARPACK will go by too.
  std::vector<double>
  exact_frequencies(const Settings &settings)
  {
    const auto most = static_cast<unsigned int>(
      2 * sides[0] * settings.frequency / speed + settings.n_modes + 1);
    std::vector<double> all;
    for (unsigned int l = 0; l <= most; ++l)
      for (unsigned int m = 0; m <= most; ++m)
        for (unsigned int n = 0; n <= most; ++n)
          all.push_back(speed / 2 *
                        std::hypot(l / sides[0], m / sides[1], n / sides[2]));

    const auto distance = [&](const double f) {
      return std::abs(f * f - settings.frequency * settings.frequency);
    };
    std::sort(all.begin(), all.end(), [&](const double a, const double b) {
      return distance(a) < distance(b);
    });
    all.resize(settings.n_modes);
    std::sort(all.begin(), all.end());
    return all;
  }

  // @sect3{The inverse that ARPACK asks for}

  // ARPACK takes any object whose `vmult()` applies (K - σM)⁻¹. This must be
  // accurate and the same in each call, so it is a `Solver`, and not a
  // `Preconditioner`. A `ReductionControl` makes the tolerance relative to each
  // right-hand side.
  //
  // The matrix and the vectors are real. As the element has one component, gosm
  // knows that there is no imaginary part, and takes them as they are.
  class ShiftedInverse
  {
  public:
    ShiftedInverse(const DoFHandler<dim>      &dof_handler,
                   const SparseMatrix<double> &shifted_matrix,
                   const double                wavenumber)
      : control(1000, 0, 1e-8, false, false)
      , solver(control, {})
    {
      solver.set_wavenumber(wavenumber);
      solver.initialize(
        dof_handler, AffineConstraints<double>(), shifted_matrix);
    }

    // A room without losses is slow to solve at first, because of the very
    // modes that we are looking for. gosm keeps the directions that have slowed
    // it down. After a few solves it also asks whether factorising the whole
    // matrix would pay.
    void
    vmult(Vector<double> &dst, const Vector<double> &src) const
    {
      dst = 0;
      solver.solve(dst, src);
      const gosm::Statistics &statistics = solver.statistics();
      if (++n_solves <= 3 || n_solves % 10 == 0)
        print("  solve ",
              n_solves,
              ": ",
              statistics.outer_steps,
              " steps of ",
              gosm::to_string(statistics.method),
              " with ",
              statistics.deflation_size,
              " recycled directions");
    }

  private:
    mutable ReductionControl  control;
    mutable gosm::Solver<dim> solver;
    mutable unsigned int      n_solves = 0;
  };

  // @sect3{The cavity}

  class Cavity
  {
  public:
    explicit Cavity(const Settings &settings);

    // Returns the frequencies in ascending order.
    std::vector<double>
    find_modes();

    void
    write_output() const;

  private:
    const Settings              settings;
    Triangulation<dim>          triangulation;
    const FE_Q<dim>             fe;
    DoFHandler<dim>             dof_handler;
    SparsityPattern             pattern;
    SparseMatrix<double>        stiffness;
    SparseMatrix<double>        mass;
    std::vector<Vector<double>> modes;
  };

  // Rigid walls are the natural condition, so there are no constraints.
  Cavity::Cavity(const Settings &settings)
    : settings(settings)
    , fe(2)
    , dof_handler(triangulation)
  {
    std::vector<unsigned int> n_cells;
    n_cells.reserve(dim);
    for (const double side : sides)
      n_cells.push_back(std::lround(settings.n_cells * side / sides[0]));
    GridGenerator::subdivided_hyper_rectangle(
      triangulation, n_cells, {}, {sides[0], sides[1], sides[2]});
    dof_handler.distribute_dofs(fe);
    print(dof_handler.n_dofs(), " unknowns");

    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, couplings);
    pattern.copy_from(couplings);
    stiffness.reinit(pattern);
    mass.reinit(pattern);
    const QGauss<dim> quadrature(fe.degree + 1);
    MatrixCreator::create_laplace_matrix(dof_handler, quadrature, stiffness);
    MatrixCreator::create_mass_matrix(dof_handler, quadrature, mass);
  }

  // @sect4{Shift and invert}

  // The largest eigenvalues of (K - σM)⁻¹ M belong to the modes nearest to the
  // shift σ, and ARPACK turns them back into κ². Its default start is the
  // constant, which is itself a mode here, so it gets a random one.
  std::vector<double>
  Cavity::find_modes()
  {
    const double         wavenumber = to_wavenumber(settings.frequency);
    const double         shift      = wavenumber * wavenumber;
    SparseMatrix<double> shifted_matrix(pattern);
    shifted_matrix.copy_from(stiffness);
    shifted_matrix.add(-shift, mass);
    const ShiftedInverse inverse(dof_handler, shifted_matrix, wavenumber);

    Vector<double> start(dof_handler.n_dofs());
    std::mt19937   random;
    for (double &value : start)
      value = std::uniform_real_distribution<>(-1, 1)(random);

    SolverControl control(100, 1e-6, false, false);
    ArpackSolver  arpack(
      control,
      ArpackSolver::AdditionalData(2 * settings.n_modes + 8,
                                   ArpackSolver::largest_magnitude,
                                   /*symmetric=*/true));
    arpack.set_shift(shift);
    arpack.set_initial_vector(start);
    std::vector<std::complex<double>> eigenvalues(settings.n_modes);
    modes.assign(settings.n_modes, start);
    arpack.solve(stiffness, mass, inverse, eigenvalues, modes);

    // ARPACK's symmetric mode returns them in ascending order.
    std::vector<double> frequencies;
    frequencies.reserve(eigenvalues.size());
    for (const std::complex<double> eigenvalue : eigenvalues)
      frequencies.push_back(std::sqrt(std::abs(eigenvalue)) / to_wavenumber(1));
    return frequencies;
  }

  void
  Cavity::write_output() const
  {
    DataOut<dim> data_out;
    for (unsigned int m = 0; m < modes.size(); ++m)
      data_out.add_data_vector(
        dof_handler, modes[m], Tutorial::join("mode_", m + 1));
    data_out.build_patches();
    std::ostringstream file;
    data_out.write_vtu(file);
    Tutorial::write_file("modes.vtu", file.str());
  }

  // Print the modes, and return the largest error over the given frequency.
  double
  compare(const std::vector<double> &found, const Settings &settings)
  {
    const std::vector<double> exact = exact_frequencies(settings);
    double                    error = 0;
    for (unsigned int m = 0; m < found.size(); ++m)
      {
        print(Tutorial::join(
          "mode ", m + 1, ": ", found[m], " Hz, exactly ", exact[m]));
        const double own = std::abs(found[m] - exact[m]) / settings.frequency;
        error            = own > error || std::isnan(own) ? own : error;
      }
    return error;
  }
} // namespace Step6

// @sect3{The main function}

// The program is serial and never starts MPI. gosm uses all cores by threads.
int
main(int argc, char **argv)
{
  Step6::Settings       settings;
  Tutorial::CommandLine command_line(
    "step-6",
    "Finds the modes of a room that lie nearest to a given frequency, and\n"
    "compares their frequencies with the exact ones.");
  command_line.add_option(
    "--frequency", settings.frequency, 1, 2000, "The frequency in Hz.");
  command_line.add_option(
    "--modes", settings.n_modes, 1, 50, "How many modes to find.");
  command_line.add_option(
    "--cells", settings.n_cells, 4, 100, "Cells along the longest side.");
  command_line.add_option(
    "--max-error",
    settings.max_error,
    0,
    1,
    "Fail if a frequency is off by more than this share of the given one.");

  return command_line.run(argc, argv, [&] {
    Step6::Cavity             cavity(settings);
    const std::vector<double> frequencies = cavity.find_modes();
    cavity.write_output();
    Tutorial::check_below("the largest relative error",
                          Step6::compare(frequencies, settings),
                          settings.max_error,
                          "Raise --cells, or lower --frequency.");
  });
}
