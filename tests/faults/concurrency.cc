// Solvers in several threads: any order, side by side, and within MPI's thread
// level. MPI's profiling interface lets the test watch the calls.

#include <support/problem.h>

#include <atomic>
#include <future>
#include <thread>

using namespace dealii;
using namespace tests;

namespace
{
  std::atomic<int>  reported_level{MPI_THREAD_SERIALIZED};
  std::atomic<int>  n_calls{0};
  std::atomic<int>  n_inside{0};
  std::atomic<bool> calls_overlapped{false};

  struct WatchedCall
  {
    WatchedCall()
    {
      ++n_calls;
      if (++n_inside > 1)
        calls_overlapped = true;
      std::this_thread::yield();
    }

    ~WatchedCall()
    {
      --n_inside;
    }
  };
} // namespace

// MPI gets the highest level, and tells the library whichever a case wants.
int
MPI_Init_thread(int *argc, char ***argv, int /*required*/, int *provided)
{
  return PMPI_Init_thread(argc, argv, MPI_THREAD_MULTIPLE, provided);
}

int
MPI_Query_thread(int *provided)
{
  const int status = PMPI_Query_thread(provided);
  *provided        = std::min(*provided, reported_level.load());
  return status;
}

// The brackets keep off PETSc's macros of the same names.
#define WATCH(name, parameters, arguments) \
  int(MPI_##name) parameters               \
  {                                        \
    const WatchedCall  call;               \
    return PMPI_##name arguments;          \
  }

// clang-format off
WATCH(Comm_size, (MPI_Comm c, int *n), (c, n))
WATCH(Comm_dup, (MPI_Comm c, MPI_Comm *d), (c, d))
WATCH(Comm_free, (MPI_Comm *c), (c))
WATCH(Comm_compare, (MPI_Comm c, MPI_Comm d, int *r), (c, d, r))
WATCH(Type_commit, (MPI_Datatype *t), (t))
WATCH(Test, (MPI_Request *r, int *f, MPI_Status *s), (r, f, s))
WATCH(Testall, (int n, MPI_Request *r, int *f, MPI_Status *s), (n, r, f, s))
WATCH(Waitall, (int n, MPI_Request *r, MPI_Status *s), (n, r, s))
WATCH(Allreduce, (const void *x, void *y, int n, MPI_Datatype t, MPI_Op o, MPI_Comm c), (x, y, n, t, o, c))
WATCH(Iallreduce, (const void *x, void *y, int n, MPI_Datatype t, MPI_Op o, MPI_Comm c, MPI_Request *r), (x, y, n, t, o, c, r))
WATCH(Isend, (const void *x, int n, MPI_Datatype t, int to, int tag, MPI_Comm c, MPI_Request *r), (x, n, t, to, tag, c, r))
// clang-format on

namespace
{
  using Data = gosm::AdditionalData<2>;

  /** Sets up twice, which compares communicators. */
  Vector<Complex>
  solution_of(const Problem<2> &problem, const Data &data)
  {
    SolverControl   control = problem.control();
    gosm::Solver<2> solver(control, data);
    problem.initialize(solver);
    problem.initialize(solver);
    Vector<Complex> x = problem.guess;
    solver.solve(x, problem.rhs);
    return x;
  }

  Model
  serial_box(const unsigned int n_cells)
  {
    Model model        = box(2, n_cells);
    model.distribution = Distribution::serial;
    return model;
  }

  /** Options that need Ifpack2, and MUMPS on each rank and on all together. */
  Data
  with_libraries(const Problem<2> &problem, const unsigned int n_subdomains)
  {
    Data data                    = problem.data(subdomains(n_subdomains));
    data.exchange.preconditioner = gosm::ExchangePreconditioner::chebyshev;
    data.coarse.enabled          = gosm::Toggle::on;
    if (gosm::has_mumps())
      data.local.solver = gosm::DirectSolver::mumps;
    return data;
  }

  /** With @p in_turn, the last rank runs the later solver first. */
  void
  run_two(const std::string &name, const bool in_turn)
  {
    const Utilities::MPI::DuplicatedCommunicator copy(MPI_COMM_WORLD);
    const Problem<2>                             a(box(2, 10));
    const Problem<2>                             b(box(2, 12), *copy);
    const bool is_serial = in_turn && is_last_rank();

    calls_overlapped = false;
    auto pending =
      std::async(is_serial ? std::launch::deferred : std::launch::async,
                 [&] { return solution_of(a, with_libraries(a, 4)); });
    // This gives the first solver the time to start waiting for the last rank.
    if (in_turn)
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    const Vector<Complex> x_b = solution_of(b, with_libraries(b, 6));
    const Vector<Complex> x_a = pending.get();

    if (reported_level < MPI_THREAD_MULTIPLE)
      check(name + ", MPI has one caller at a time", !calls_overlapped);
    a.check_solution(name + ", the first", x_a, a.rhs);
    b.check_solution(name + ", the second", x_b, b.rhs);
  }

  template <int level>
  void
  any_order()
  {
    reported_level = level;
    run_two("two threads on all ranks", false);
    run_two("one thread on the last rank", true);
    reported_level = MPI_THREAD_SERIALIZED;
  }

  /** Each solver waits, amid its set-up, until the other is amid its own. */
  void
  check_side_by_side(const std::string &name,
                     const Problem<2>  &a,
                     const Problem<2>  &b)
  {
    std::atomic<int> n_arrived{0};
    const auto       meets_the_other = [&](const Problem<2> &problem) {
      bool has_waited = false;
      bool has_met    = false;
      Data data       = problem.data(subdomains(4));
      data.on_phase   = [&](const gosm::PhaseStatistics &) {
        if (std::exchange(has_waited, true))
          return;
        ++n_arrived;
        for (int naps = 0; n_arrived < 2 && naps < 30000; ++naps)
          std::this_thread::sleep_for(std::chrono::milliseconds(1));
        has_met = n_arrived == 2;
      };
      solution_of(problem, data);
      return has_met;
    };
    auto other =
      std::async(std::launch::async, [&] { return meets_the_other(a); });
    const bool here = meets_the_other(b);
    check(name + " work at the same time", other.get() && here);
  }

  void
  side_by_side()
  {
    const Utilities::MPI::DuplicatedCommunicator copy(MPI_COMM_WORLD);
    check_side_by_side("two serial solvers",
                       Problem<2>(serial_box(8), MPI_COMM_SELF),
                       Problem<2>(serial_box(9), MPI_COMM_SELF));
    check_side_by_side("two parallel solvers",
                       Problem<2>(box(2, 8)),
                       Problem<2>(box(2, 9), *copy));
  }

  Data
  without_mumps(const Problem<2> &problem)
  {
    Data data           = problem.data(subdomains(4));
    data.local.solver   = gosm::DirectSolver::umfpack;
    data.coarse.enabled = gosm::Toggle::on;
    return data;
  }

  void
  one_rank()
  {
    const Problem<2> problem(serial_box(12), MPI_COMM_SELF);
    const int        before = n_calls;
    const auto       x      = solution_of(problem, without_mumps(problem));
    const int        n_made = n_calls - before;
    check("a serial solver makes no MPI call", n_made == 0, text(n_made));
    problem.check_solution("its solution", x, problem.rhs);
  }

  void
  main_thread_only()
  {
    const Problem<2> parallel(box(2, 8));
    const Problem<2> serial(serial_box(8), MPI_COMM_SELF);
    const auto in_thread = [](const Problem<2> &problem, const Data &data) {
      return std::async(std::launch::async,
                        [&] { return solution_of(problem, data); })
        .get();
    };

    reported_level = MPI_THREAD_FUNNELED;
    expect_error("a parallel solver in another thread",
                 gosm::Cause::invalid_input,
                 {"main thread", "MPI_THREAD_SERIALIZED"},
                 [&] { in_thread(parallel, without_mumps(parallel)); });
    serial.check_solution("a serial one there",
                          in_thread(serial, without_mumps(serial)),
                          serial.rhs);
    parallel.check_solution("a parallel one in the main thread",
                            solution_of(parallel, without_mumps(parallel)),
                            parallel.rhs);
    reported_level = MPI_THREAD_SERIALIZED;
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"any order, serialized", any_order<MPI_THREAD_SERIALIZED>},
                    {"any order, multiple", any_order<MPI_THREAD_MULTIPLE>},
                    {"side by side", side_by_side},
                    {"one rank", one_rank},
                    {"main thread only", main_thread_only}});
}
