// Whichever function of the user's throws on one rank, and whenever, all ranks
// get an exception, and the solver can be used again.

#include <support/regions.h>

using namespace tests;

namespace
{
  using Data = gosm::AdditionalData<2>;

  /** Throws on the last rank, once it has been passed so many times. */
  struct Trap
  {
    void
    pass()
    {
      if (is_last_rank() && n_passes++ == n_safe_passes)
        throw std::runtime_error("trapped");
    }

    unsigned int n_safe_passes = std::numeric_limits<unsigned int>::max();
    unsigned int n_passes      = 0;
  };

  /** Whether the last rank gets its own exception, and the others hear of it.
   */
  bool
  reaches_all_ranks(const std::function<void()> &action)
  {
    try
      {
        action();
      }
    catch (const gosm::Error &error)
      {
        return !is_last_rank() && error.cause() == gosm::Cause::other_rank;
      }
    catch (const std::runtime_error &error)
      {
        return is_last_rank() && mentions(error.what(), {"trapped"});
      }
    return false;
  }

  /** Spring the @p trap at the first, the last and some other of its passes. */
  void
  check_trap(const std::string           &name,
             Trap                        &trap,
             const std::function<void()> &action)
  {
    trap = {};
    action();
    const unsigned int n_passes =
      dealii::Utilities::MPI::max(trap.n_passes, MPI_COMM_WORLD);
    const unsigned int n_trials   = std::min(n_passes, 8U);
    unsigned int       n_failures = 0;
    for (unsigned int trial = 0; trial < n_trials; ++trial)
      {
        trap = {trial * (n_passes - 1) / std::max(n_trials - 1, 1U)};
        n_failures += reaches_all_ranks(action) ? 0 : 1;
      }
    check(name + " throws on all ranks",
          n_trials > 0 && n_failures == 0,
          text(n_failures, " failures in ", n_trials, " trials"));
  }

  class TrappedControl : public dealii::SolverControl
  {
  public:
    TrappedControl(const SolverControl &control, Trap &trap)
      : SolverControl(control)
      , trap(trap)
    {}

    State
    check(const unsigned int step, const double value) override
    {
      trap.pass();
      return SolverControl::check(step, value);
    }

  private:
    Trap &trap;
  };

  void
  functions_of_cells()
  {
    const Problem<2> problem(box(2, 12));
    Trap             trap;
    const auto       check_data = [&](const std::string &name,
                                const Settings    &settings,
                                const auto        &change) {
      Data data = problem.data(settings);
      change(data);
      dealii::SolverControl control = problem.control();
      gosm::Solver<2>       solver(control, data);
      check_trap(name, trap, [&] { problem.initialize(solver); });
    };
    check_data("local_wavenumber", subdomains(6), [&](Data &data) {
      data.local_wavenumber = [&](const Data::Cell &) {
        trap.pass();
        return problem.model.wavenumber();
      };
    });
    check_data("subdomain_of_cell", {}, [&](Data &data) {
      data.subdomain_of_cell = [&](const Data::Cell &cell) {
        trap.pass();
        return cell->center()[0] < 0.5 ? 0U : 1U;
      };
    });
    check_data("cell_impedance", subdomains(6), [&](Data &data) {
      data.cell_impedance = [&](const Data::Cell &cell, auto &matrix) {
        trap.pass();
        problem.cell_impedance(cell, matrix);
      };
    });
    check_data("face_impedance", subdomains(6), [&](Data &data) {
      data.face_impedance =
        [&](const Data::Cell &cell, const unsigned int face, auto &matrix) {
          trap.pass();
          problem.face_impedance(cell, face, matrix);
        };
    });

    const Problem<2> solid(box(2, 8, Element::displacement));
    Data             data = solid.data(subdomains(6));
    data.local_elasticity = [&](const Data::Cell &) {
      trap.pass();
      return gosm::ElasticSpeeds{2, 1};
    };
    dealii::SolverControl control = solid.control();
    gosm::Solver<2>       solver(control, data);
    check_trap("local_elasticity", trap, [&] { solid.initialize(solver); });
  }

  void
  each_method()
  {
    const Problem<2> problem(box(2, 12));
    for (const auto &[method, settings] : all_methods(6))
      for (const bool is_sweep : {false, true})
        {
          std::array<Trap, 3> traps;
          Data                data   = problem.data(settings);
          data.sweep.reuse_solutions = is_sweep;
          data.on_phase              = [&](const gosm::PhaseStatistics &) {
            traps[0].pass();
          };
          TrappedControl  control(problem.control(), traps[1]);
          gosm::Solver<2> solver(control, data);
          unsigned int    n_solves = 0;
          const auto      solve    = [&] {
            solver.initialize(
              problem.dof_handler,
              problem.constraints,
              [&](const Data::Cell &cell, dealii::FullMatrix<Complex> &matrix) {
                traps[2].pass();
                problem.cell_matrices()(cell, matrix);
              });
            ComplexVector x = problem.guess;
            solver.solve(x, problem.another_rhs(++n_solves));
          };
          const std::string name = method + (is_sweep ? " in a sweep" : "");
          for (const auto &[index, callable] :
               {std::pair(0, "on_phase"), {2, "the cell matrix"}})
            {
              check_trap(text(callable, " of ", name), traps[index], solve);
              traps[index] = {};
            }
          // The number of steps varies with the right-hand side.
          for (const unsigned int n_safe_passes : {0, 1})
            {
              traps[1] = {n_safe_passes};
              check(text("check ",
                         n_safe_passes,
                         " of the control of ",
                         name,
                         " throws on all ranks"),
                    reaches_all_ranks(solve));
            }
          traps[1] = {};
          problem.initialize(solver);
          problem.check_solve("afterwards " + name, solver);
        }
  }

  void
  function_of_a_sweep()
  {
    const Problem<2> problem(box(2, 12));
    Trap             trap;
    check_trap("the function, before or after any call of gosm", trap, [&] {
      dealii::SolverControl control = problem.control();
      gosm::Solver<2>       solver(control, problem.data(subdomains(6)));
      const double          wavenumber = problem.model.wavenumber();
      solver.sweep({wavenumber, 1.01 * wavenumber}, [&](std::size_t) {
        trap.pass();
        problem.initialize(solver);
        trap.pass();
        ComplexVector x = problem.guess;
        solver.solve(x, problem.rhs);
        trap.pass();
      });
    });

    // A failed initialize() leaves the solver without its own communicator.
    Data data                     = problem.data(subdomains(6));
    data.wavenumber               = -1;
    dealii::SolverControl control = problem.control();
    gosm::Solver<2>       solver(control, data);
    expect_error("a negative wavenumber",
                 gosm::Cause::invalid_option,
                 {"wavenumber"},
                 [&] { problem.initialize(solver); });
    trap = {0};
    check("the function throws on all ranks after that", reaches_all_ranks([&] {
            solver.sweep({problem.model.wavenumber()}, [&](std::size_t) {
              trap.pass();
              problem.initialize(solver);
            });
          }));
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"functions of cells", functions_of_cells},
                    {"each method", each_method},
                    {"the function of a sweep", function_of_a_sweep}});
}
