// Bad input throws on all ranks, names its cause, and loses nothing.

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/petsc_vector.h>

#include <support/problem.h>

using namespace dealii;
using namespace tests;
using gosm::Cause;

namespace
{
  using Data  = gosm::AdditionalData<2>;
  using Cell  = Data::Cell;
  using Words = std::vector<std::string>;

  constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
  constexpr double infinity     = std::numeric_limits<double>::infinity();

  /** A sound problem and one solver, which has to survive every refusal. */
  template <typename Number = Complex>
  struct Bench
  {
    explicit Bench(const Model &model = box(2, 8))
      : problem(model)
      , control(problem.control())
      , solver(control, problem.data(subdomains(4)))
    {}

    void
    refuses_data(const std::string                 &name,
                 const Cause                        cause,
                 const Words                       &words,
                 const std::function<void(Data &)> &spoil)
    {
      Data data = problem.data(subdomains(4));
      spoil(data);
      solver.set_additional_data(data);
      expect_error(name, cause, words, [&] { problem.initialize(solver); });
      solver.set_additional_data(problem.data(subdomains(4)));
    }

    void
    refuses_option(const std::string                 &name,
                   const Words                       &words,
                   const std::function<void(Data &)> &spoil)
    {
      refuses_data(name, Cause::invalid_option, words, spoil);
    }

    template <typename System>
    void
    refuses_system(const std::string               &name,
                   const Words                     &words,
                   const AffineConstraints<Number> &constraints,
                   const System                    &system,
                   const Cause cause = Cause::invalid_input)
    {
      expect_error(name, cause, words, [&] {
        solver.initialize(problem.dof_handler, constraints, system);
      });
    }

    void
    refuses_matrix(const std::string                                 &name,
                   const Words                                       &words,
                   const std::function<void(SparseMatrix<Number> &)> &spoil,
                   const Cause cause = Cause::invalid_input)
    {
      SparseMatrix<Number> matrix(problem.pattern);
      matrix.copy_from(problem.matrix);
      spoil(matrix);
      refuses_system(name, words, problem.constraints, matrix, cause);
    }

    void
    still_works()
    {
      problem.initialize(solver);
      problem.check_solve("the same solver afterwards", solver);
    }

    Problem<2, Number> problem;
    SolverControl      control;
    gosm::Solver<2>    solver;
  };

  void
  wavenumbers()
  {
    Bench<> bench;
    for (const double value : {0., -1., not_a_number, infinity})
      {
        if (value != 0)
          bench.refuses_option(text("wavenumber ", value),
                               {"wavenumber", "positive"},
                               [&](Data &data) { data.wavenumber = value; });
        bench.refuses_option(text("local wavenumber ", value),
                             {"wavenumber", "positive"},
                             [&](Data &data) {
                               data.local_wavenumber = [&](const Cell &cell) {
                                 return cell->active_cell_index() == 5 ? value :
                                                                         5.;
                               };
                             });
      }
    bench.refuses_data("the Schwarz method without a wavenumber",
                       Cause::unsupported,
                       {"wavenumber", "positive"},
                       [](Data &data) {
                         data.wavenumber = 0;
                         data.method     = gosm::IterativeMethod::schwarz;
                       });
    bench.still_works();
  }

  void
  options()
  {
    Bench<> bench;
    bench.refuses_option("Richardson with a coarse space",
                         {"Richardson", "coarse"},
                         [](Data &data) {
                           data.iteration.method =
                             gosm::OuterIteration::richardson;
                           data.coarse.enabled = gosm::Toggle::on;
                         });
    bench.refuses_option("GMRES without recycling",
                         {"GMRES", "recycl"},
                         [](Data &data) { data.exchange.recycle = false; });
    bench.refuses_option(
      "layers with Ifpack2", {"layer", "Ifpack2"}, [](Data &data) {
        data.impedance.kind          = gosm::ImpedanceKind::layer;
        data.exchange.preconditioner = gosm::ExchangePreconditioner::riluk;
      });
    bench.refuses_option(
      "UMFPACK in single precision", {"UMFPACK", "precision"}, [](Data &data) {
        data.local.solver    = gosm::DirectSolver::umfpack;
        data.local.precision = gosm::Precision::single_precision;
      });
    bench.refuses_option(
      "two impedances", {"face_impedance", "cell_impedance"}, [](Data &data) {
        data.cell_impedance = [](const Cell &, FullMatrix<double> &) {};
        data.face_impedance =
          [](const Cell &, unsigned int, FullMatrix<double> &) {};
      });
    bench.refuses_option("no layers", {"n_layers"}, [](Data &data) {
      data.impedance.kind     = gosm::ImpedanceKind::layer;
      data.impedance.n_layers = 0;
    });
    bench.refuses_option(
      "a phase of 2", {"phase"}, [](Data &data) { data.impedance.phase = 2; });
    bench.refuses_option("a restart of 0", {"restart"}, [](Data &data) {
      data.iteration.restart = 0;
    });
    bench.refuses_option("a relaxation of 1.5", {"relaxation"}, [](Data &data) {
      data.iteration.relaxation = 1.5;
    });
    bench.refuses_option("a negative inner tolerance",
                         {"tolerance"},
                         [](Data &data) { data.exchange.tolerance = -1; });
    bench.refuses_option("a compression tolerance of 1",
                         {"compression.tolerance"},
                         [](Data &data) { data.compression.tolerance = 1; });
    bench.refuses_option("a coarse bound of NaN", {"bound"}, [](Data &data) {
      data.coarse.bound = not_a_number;
    });
    bench.refuses_option(
      "shear faster than pressure", {"pressure", "shear"}, [](Data &data) {
        data.elasticity = gosm::ElasticSpeeds{1, 2};
      });

    if (n_ranks() > 1)
      {
        bench.refuses_option(
          "a count that differs between ranks",
          {"differ", "ranks"},
          [](Data &data) { data.n_subdomains += this_rank(); });
        bench.refuses_option(
          "a wavenumber that differs between ranks",
          {"differ", "ranks"},
          [](Data &data) { data.wavenumber += this_rank(); });
        bench.refuses_option("a bad option on one rank", {}, [](Data &data) {
          data.iteration.restart = is_last_rank() ? 0 : 30;
        });
      }
    bench.still_works();
  }

  void
  matrices()
  {
    Bench<>     bench;
    const auto &problem = bench.problem;
    for (const Complex value : {Complex(not_a_number), Complex(0, infinity)})
      {
        bench.refuses_matrix(
          text("an entry of ", value),
          {"NaN or Inf", "row 40"},
          [&](auto &matrix) { matrix.diag_element(40) = value; });
        bench.refuses_system(
          text("a cell matrix with ", value),
          {"NaN or Inf", "cell"},
          problem.constraints,
          [&](const Cell &cell, FullMatrix<Complex> &matrix) {
            problem.cell_matrices()(cell, matrix);
            if (cell->active_cell_index() == 5)
              matrix(1, 2) = value;
          });
      }
    bench.refuses_system(
      "a resized cell matrix",
      {"size"},
      problem.constraints,
      [](const Cell &, FullMatrix<Complex> &matrix) { matrix.reinit(2, 2); });
    bench.refuses_system("the matrix of another mesh",
                         {"size"},
                         problem.constraints,
                         Problem<2>(box(2, 6)).matrix);
    bench.refuses_system("an empty matrix",
                         {"size"},
                         problem.constraints,
                         SparseMatrix<Complex>());
    bench.refuses_matrix(
      "a matrix of zeros",
      {"singular"},
      [](auto &matrix) { matrix = 0; },
      Cause::singular_matrix);
    if (n_ranks() > 1)
      bench.refuses_matrix("a matrix that differs between ranks",
                           {"differs", "ranks"},
                           [](auto &matrix) {
                             matrix.add(
                               40, 40, Complex(is_last_rank() ? 1e-3 : 0));
                           });

    const DoFHandler<2> without_dofs(*problem.mesh);
    expect_error("a DoFHandler without unknowns",
                 Cause::invalid_input,
                 {"distribute_dofs"},
                 [&] {
                   bench.solver.initialize(
                     without_dofs, problem.constraints, problem.matrix);
                 });

    bench.refuses_data("an indefinite cell impedance",
                       Cause::invalid_input,
                       {"positive definite"},
                       [&](Data &data) {
                         data.cell_impedance = [&](const Cell         &cell,
                                                   FullMatrix<double> &matrix) {
                           problem.cell_impedance(cell, matrix);
                           matrix *= -1;
                         };
                       });
    bench.refuses_data("a face impedance of zeros",
                       Cause::invalid_input,
                       {"positive definite"},
                       [](Data &data) {
                         data.face_impedance = [](const Cell &,
                                                  unsigned int,
                                                  FullMatrix<double> &) {};
                       });
    bench.still_works();
  }

  void
  real_matrices()
  {
    Model model = box(2, 8);
    model.form  = Form::real_matrix;
    Bench<double> bench(model);
    const auto   &problem      = bench.problem;
    Data          as_real_form = problem.data(subdomains(4));
    as_real_form.real_form     = gosm::Toggle::on;
    bench.solver.set_additional_data(as_real_form);

    bench.refuses_matrix("unequal diagonal blocks",
                         {"real", "structure"},
                         [](auto &matrix) { matrix.add(80, 80, 0.1); });
    bench.refuses_matrix("a one-sided coupling of the parts",
                         {"real", "structure"},
                         [](auto &matrix) { matrix.add(80, 81, 0.1); });
    bench.refuses_system("cell matrices without the structure",
                         {"real", "structure"},
                         problem.constraints,
                         [&](const Cell &cell, FullMatrix<double> &matrix) {
                           problem.cell_matrices()(cell, matrix);
                           matrix(0, 0) *= 2;
                         });

    AffineConstraints<double> one_part;
    one_part.add_line(80);
    one_part.close();
    bench.refuses_system("a constraint on the real part alone",
                         {"constrained"},
                         one_part,
                         problem.cell_matrices());

    const Problem<2, double> scalar(box(2, 8));
    gosm::AdditionalData<2>  data;
    data.wavenumber = 1;
    data.real_form  = gosm::Toggle::on;
    gosm::Solver<2> solver(bench.control, data);
    expect_error("a real form of one component",
                 Cause::invalid_input,
                 {"real", "two"},
                 [&] { scalar.initialize(solver); });
    bench.still_works();

    const IndexSet            &owned = problem.contributions.owned;
    PETScWrappers::MPI::Vector ghosted(
      owned, complete_index_set(owned.size()), MPI_COMM_WORLD);
    const PETScWrappers::MPI::Vector plain(owned, MPI_COMM_WORLD);
    expect_error("a ghosted PETSc solution",
                 Cause::invalid_input,
                 {"ghost"},
                 [&] { bench.solver.solve(ghosted, plain); });

    const Vector<Complex> b(problem.rhs.size());
    Vector<Complex>       x = b;
    expect_error("complex vectors for the real form",
                 Cause::invalid_input,
                 {"complex", "real"},
                 [&] { bench.solver.solve(x, b); });
  }

  void
  constraints()
  {
    Bench<>     bench;
    const auto &problem = bench.problem;
    const auto  refuses = [&](const std::string &name,
                             const Words       &words,
                             const Dof          line,
                             const Complex      weight,
                             const bool         is_closed) {
      AffineConstraints<Complex> tie;
      tie.add_line(line);
      tie.add_entry(line, 41, weight);
      if (is_closed)
        tie.close();
      bench.refuses_system(name, words, tie, problem.matrix);
    };
    refuses("an open set", {"close()"}, 40, 1, false);
    refuses("an index beyond the mesh", {"1000"}, 1000, 1, true);
    refuses("an infinite weight", {"NaN or Inf"}, 40, infinity, true);
    refuses("a matrix that was not condensed", {"condensed"}, 40, 1, true);
    bench.still_works();
  }

  /** Couple two opposite corners, as a non-local boundary condition would. */
  void
  foreign_couplings()
  {
    Bench<>          bench;
    Problem<2>      &problem = bench.problem;
    std::vector<Dof> corners(2);
    for (const auto &cell : problem.dof_handler.active_cell_iterators())
      if (cell->active_cell_index() % 63 == 0)
        corners[cell->active_cell_index() / 63] =
          cell->vertex_dof_index(cell->active_cell_index() % 4, 0);
    CellSystem coupling{corners, FullMatrix<Complex>(2), {0., 0.}};
    coupling.matrix(0, 1) = 0.3;
    problem.contributions.cells.push_back(coupling);
    problem.reinit(problem.model, problem.contributions);

    Data data              = problem.data(subdomains(4));
    data.subdomain_of_cell = [&](const Cell &cell) {
      return problem.center(cell)[0] < 0.5 ? 0U : 1U;
    };
    bench.refuses_data("the Schwarz method on a coupling between subdomains",
                       Cause::unsupported,
                       {"coupl", "cell"},
                       [&](Data &chosen) {
                         chosen        = data;
                         chosen.method = gosm::IterativeMethod::schwarz;
                       });
    bench.solver.set_additional_data(data);
    problem.initialize(bench.solver);
    problem.check_solve("the default's solution", bench.solver);
  }

  void
  vectors()
  {
    Bench<>                bench;
    const Vector<Complex> &rhs     = bench.problem.rhs;
    const Vector<Complex>  guess   = bench.problem.another_rhs(1);
    Vector<Complex>        x       = guess;
    const auto             refuses = [&](const std::string &name,
                             const Words       &words,
                             auto             &&solution,
                             const auto        &b,
                             const Cause        cause = Cause::invalid_input) {
      expect_error(
        name, cause, words, [&] { bench.solver.solve(solution, b); });
    };
    const auto with_entry = [&](const Complex value) {
      Vector<Complex> vector = rhs;
      vector[40]             = value;
      return vector;
    };

    refuses("solve before initialize",
            {"initialize"},
            x,
            rhs,
            Cause::not_initialized);
    bench.problem.initialize(bench.solver);
    bench.refuses_option("a second set-up", {"wavenumber"}, [](Data &data) {
      data.wavenumber = -1;
    });
    refuses("solve after a failed initialize",
            {"initialize"},
            x,
            rhs,
            Cause::not_initialized);

    bench.problem.initialize(bench.solver);
    refuses("NaN in the right-hand side",
            {"NaN", "right-hand side"},
            x,
            with_entry(not_a_number));
    refuses("Inf in the right-hand side",
            {"Inf", "right-hand side"},
            x,
            with_entry({0, -infinity}));
    refuses("NaN in the guess",
            {"NaN", "initial guess"},
            with_entry(not_a_number),
            rhs);
    refuses("a short right-hand side",
            {"size", "right-hand side"},
            x,
            Vector<Complex>(5));
    refuses("an empty solution", {"size", "solution"}, Vector<Complex>(), rhs);
    refuses("real vectors",
            {"real", "complex"},
            Vector<double>(rhs.size()),
            Vector<double>(rhs.size()));
    refuses("two solutions for one right-hand side",
            {"2 solution"},
            std::vector(2, x),
            std::vector(1, rhs));
    if (n_ranks() > 1)
      {
        refuses("a right-hand side that differs between ranks",
                {"differs", "ranks"},
                x,
                with_entry(this_rank()));
        refuses("a short vector on one rank",
                {"size"},
                x,
                is_last_rank() ? Vector<Complex>(5) : rhs);
        const LinearAlgebra::distributed::Vector<Complex> on_first_rank(
          this_rank() == 0 ? complete_index_set(rhs.size()) :
                             IndexSet(rhs.size()),
          MPI_COMM_WORLD);
        refuses("another distribution",
                {"distributed"},
                std::decay_t<decltype(on_first_rank)>(on_first_rank),
                on_first_rank);
        bench.control.set_tolerance(1e-8 * (1 + this_rank()));
        refuses("a tolerance that differs between ranks",
                {"differs", "ranks"},
                x,
                rhs,
                Cause::invalid_option);
      }
    bench.control.set_tolerance(not_a_number);
    refuses("a tolerance of NaN", {"NaN"}, x, rhs, Cause::invalid_option);
    check("the solution vector is unchanged",
          std::equal(x.begin(), x.end(), guess.begin()));

    bench.control.set_tolerance(bench.problem.control().tolerance());
    bench.problem.check_solve("the next solve, without a new set-up,",
                              bench.solver);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"wavenumbers", wavenumbers},
                    {"options", options},
                    {"complex matrices", matrices},
                    {"real matrices", real_matrices},
                    {"constraints", constraints},
                    {"foreign couplings", foreign_couplings},
                    {"vectors", vectors}});
}
