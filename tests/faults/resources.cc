// Exceptions on one rank, workspace, threads, communicators and leaks.

#include <support/problem.h>
#include <support/process_size.h>

#include <future>

using namespace dealii;
using namespace tests;

namespace
{
  using Data = gosm::AdditionalData<2>;
  using Cell = Data::Cell;

  /** Not a std::exception, which is the harder case. */
  struct UserFault
  {};

  void
  throw_on_last_rank()
  {
    if (is_last_rank())
      throw UserFault();
  }

  void
  expect_user_fault(const std::string           &name,
                    const std::function<void()> &action)
  {
    bool is_expected = false;
    try
      {
        action();
      }
    catch (const UserFault &)
      {
        is_expected = is_last_rank();
      }
    catch (const gosm::Error &error)
      {
        is_expected =
          !is_last_rank() && error.cause() == gosm::Cause::other_rank;
      }
    check(name + " reaches its own rank, and the others get an Error",
          is_expected);
  }

  void
  throwing_callables()
  {
    const Problem<2> problem(box(2, 8));
    SolverControl    control = problem.control();
    gosm::Solver<2>  solver(control, problem.data(subdomains(8)));
    const auto       check_recovery = [&] {
      solver.set_additional_data(problem.data(subdomains(8)));
      problem.initialize(solver);
      problem.check_solve("the next set-up", solver);
    };
    const auto check_fault = [&](const std::string                 &name,
                                 const std::function<void(Data &)> &spoil) {
      Data data = problem.data(subdomains(8));
      spoil(data);
      solver.set_additional_data(data);
      expect_user_fault("a throw in " + name, [&] {
        problem.initialize(solver);
        Vector<Complex> x = problem.guess;
        solver.solve(x, problem.rhs);
      });
      check_recovery();
    };

    expect_user_fault("a throw in the cell matrix", [&] {
      solver.initialize(problem.dof_handler,
                        problem.constraints,
                        [&](const Cell &cell, FullMatrix<Complex> &matrix) {
                          throw_on_last_rank();
                          problem.cell_matrices()(cell, matrix);
                        });
    });
    check_recovery();

    const auto five = [](const Cell &) {
      throw_on_last_rank();
      return 5;
    };
    check_fault("local_wavenumber",
                [&](Data &data) { data.local_wavenumber = five; });
    check_fault("subdomain_of_cell",
                [&](Data &data) { data.subdomain_of_cell = five; });
    check_fault("cell_impedance", [&](Data &data) {
      data.cell_impedance = [&](const Cell &cell, FullMatrix<double> &matrix) {
        throw_on_last_rank();
        problem.cell_impedance(cell, matrix);
      };
    });
    check_fault("face_impedance", [&](Data &data) {
      data.face_impedance = [&](const Cell         &cell,
                                const unsigned int  face,
                                FullMatrix<double> &matrix) {
        throw_on_last_rank();
        problem.face_impedance(cell, face, matrix);
      };
    });
    for (const auto phase : {gosm::Phase::decomposition,
                             gosm::Phase::factorization,
                             gosm::Phase::solve})
      check_fault("on_phase after " + to_string(phase), [&](Data &data) {
        data.on_phase = [phase](const gosm::PhaseStatistics &ended) {
          if (ended.phase == phase)
            throw_on_last_rank();
        };
      });
  }

  struct ThrowingControl : SolverControl
  {
    using SolverControl::SolverControl;

    State
    check(const unsigned int step, const double value) override
    {
      if (step == faulty_step)
        throw_on_last_rank();
      return SolverControl::check(step, value);
    }

    unsigned int faulty_step = 0;
  };

  void
  throwing_control()
  {
    const Problem<2> problem(box(2, 8));
    ThrowingControl  control(500, problem.control().tolerance());
    gosm::Solver<2>  solver(control, problem.data(subdomains(8)));
    problem.initialize(solver);
    for (const unsigned int step : {0, 3})
      {
        control.faulty_step = step;
        Vector<Complex> x   = problem.guess;
        expect_user_fault(text("a throw at step ", step),
                          [&] { solver.solve(x, problem.rhs); });
        check("the solution vector is unchanged", x.l2_norm() == 0);
      }
    control.faulty_step = numbers::invalid_unsigned_int;
    problem.check_solve("the next solve", solver);
  }

  void
  short_of_memory()
  {
    for (const unsigned int n_subdomains : {1, 4})
      {
        Settings settings                = subdomains(n_subdomains);
        settings.local.workspace_percent = 1;
        if (gosm::has_mumps())
          settings.local.solver = gosm::DirectSolver::mumps;
        const Outcome outcome = check_solves(
          text("1% of the workspace, ", n_subdomains, " subdomains"),
          box(3, 8),
          settings);
        check("MUMPS, if present, has retried",
              (outcome.statistics.workspace_retries > 0) == gosm::has_mumps());
      }

    Settings settings     = subdomains(4);
    settings.memory_limit = 1000000;
    check_refuses("a limit of 1 MB",
                  box(2, 8),
                  settings,
                  gosm::Cause::out_of_memory,
                  {"memory_limit"});
  }

  Vector<Complex>
  solution_of(const Problem<2> &problem, const unsigned int n_subdomains)
  {
    SolverControl   control = problem.control();
    gosm::Solver<2> solver(control, problem.data(subdomains(n_subdomains)));
    problem.initialize(solver);
    Vector<Complex> x = problem.guess;
    solver.solve(x, problem.rhs);
    return x;
  }

  void
  two_solvers()
  {
    const Problem<2> small(box(2, 8));
    const Problem<2> large(box(2, 14));
    SolverControl    small_control = small.control();
    SolverControl    large_control = large.control();
    auto             first = std::make_unique<gosm::Solver<2>>(small_control,
                                                   small.data(subdomains(4)));
    gosm::Solver<2>  second(large_control, large.data(subdomains(8)));
    small.initialize(*first);
    large.initialize(second);
    small.check_solve("the first", *first);
    large.check_solve("the second", second);
    first.reset();
    large.check_solve("the second alone", second);
  }

  void
  two_threads()
  {
    // Threads cannot share a communicator for collective calls.
    const Utilities::MPI::DuplicatedCommunicator copy(MPI_COMM_WORLD);
    const Problem<2>                             small(box(2, 10));
    const Problem<2>                             large(box(2, 14), *copy);
    for (unsigned int round = 0; round < 3; ++round)
      {
        auto other =
          std::async(std::launch::async, [&] { return solution_of(large, 8); });
        const Vector<Complex> here  = solution_of(small, 4);
        const Vector<Complex> there = other.get();
        small.check_solution("this thread", here, small.rhs);
        large.check_solution("the other", there, large.rhs);
      }
  }

  void
  sub_communicators()
  {
    const unsigned int color = this_rank() % 2;
    MPI_Comm           half  = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, static_cast<int>(color), 0, &half);
    {
      const Problem<2> problem(box(2, 10 + 4 * color), half);
      // A collective call on the world would hang while one half is ahead.
      if (color == 0)
        solution_of(problem, 3);
      problem.check_solution("each half's own problem",
                             solution_of(problem, 4 + color),
                             problem.rhs);
    }
    MPI_Comm_free(&half);
  }

  /** MPI hands out the lowest free handle, so leaked ones raise it. */
  MPI_Fint
  next_communicator()
  {
    return MPI_Comm_c2f(*Utilities::MPI::DuplicatedCommunicator(MPI_COMM_SELF));
  }

  void
  many_rounds()
  {
    const Problem<2> first(box(2, 4));
    const Problem<2> second(box(2, 5));
    SolverControl    control = first.control();
    gosm::Solver<2>  solver(control, first.data(subdomains(4)));
    unsigned int     n_refusals = 0;
    const auto       run_rounds = [&](const unsigned int n_rounds) {
      for (unsigned int round = 0; round < n_rounds; round += 5)
        {
          try
            {
              solver.initialize(
                first.dof_handler, first.constraints, second.matrix);
            }
          catch (const gosm::Error &)
            {
              ++n_refusals;
            }
          solution_of(second, 4);
          second.initialize(solver);
          first.initialize(solver);
          first.initialize(solver);
        }
    };

    run_rounds(20);
    const double   bytes        = bytes_in_use();
    const MPI_Fint communicator = next_communicator();
    run_rounds(180);
    check_at_most("memory grows by under 2 kB a round",
                  (bytes_in_use() - bytes) / 180,
                  2000);
    check("no communicator is left behind",
          next_communicator() == communicator);
    check("every fifth round was refused", n_refusals == 40);
    first.check_solve("the solver after 200 rounds", solver);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"throwing callables", throwing_callables},
                    {"throwing control", throwing_control},
                    {"short of memory", short_of_memory},
                    {"two solvers", two_solvers},
                    {"sub-communicators", sub_communicators},
                    {"many rounds", many_rounds},
                    {"two threads", two_threads}});
}
