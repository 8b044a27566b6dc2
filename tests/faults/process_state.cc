// A solver leaves the process as it found it: rand(), and the threads of BLAS.
// The libraries' settings are mocks, which hide those of the real BLAS.

#include <deal.II/base/multithread_info.h>

#include <parallel/threads.h>
#include <support/problem.h>

#include <atomic>
#include <future>
#include <thread>

using namespace dealii;
using namespace tests;

namespace
{
  std::atomic<int>          openblas{4};
  std::atomic<int>          flexiblas{5};
  thread_local std::int64_t blis   = 6; // as in AMD's build
  thread_local int          openmp = 7;
  thread_local int          mkl    = 0;
} // namespace

// clang-format off
extern "C" {
int openblas_get_num_threads() { return openblas; }
void openblas_set_num_threads(const int n) { openblas = openmp = n; }
int flexiblas_get_num_threads() { return flexiblas; }
void flexiblas_set_num_threads(const int n) { flexiblas = n; }
std::int64_t bli_thread_get_num_threads() { return blis; }
void bli_thread_set_num_threads(const std::int64_t n) { blis = n; }
int omp_get_max_threads() { return openmp; }
void omp_set_num_threads(const int n) { openmp = n; }
int MKL_Set_Num_Threads_Local(const int n) { return std::exchange(mkl, n); }
}
// clang-format on

namespace
{
  std::string
  settings()
  {
    return text(openblas, flexiblas, blis, openmp, mkl);
  }

  constexpr const char *all_one = "11111";

  void
  wait_until(const std::function<bool()> &condition)
  {
    for (int naps = 0; !condition() && naps < 30000; ++naps)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }

  /** Run @p action once, amid a set-up. */
  void
  within_solver(const Problem<2> &problem, const std::function<void()> &action)
  {
    auto data     = problem.data(subdomains(4));
    data.on_phase = [&](const gosm::PhaseStatistics &ended) {
      if (ended.phase == gosm::Phase::decomposition)
        action();
    };
    SolverControl   control = problem.control();
    gosm::Solver<2> solver(control, data);
    problem.initialize(solver);
  }

  Model
  serial_box(const unsigned int n_cells)
  {
    Model model        = box(2, n_cells);
    model.distribution = Distribution::serial;
    return model;
  }

  void
  blas_threads()
  {
    const Problem<2>  problem(serial_box(8));
    const std::string before = settings();
    std::string       inside;
    within_solver(problem, [&] { inside = settings(); });
    check("each library has one thread in a solver", inside == all_one, inside);
    check("and its own number afterwards", settings() == before, settings());

    // The first solver leaves while the second is still at work.
    std::atomic<int>  stage{0};
    std::future<void> second;
    within_solver(problem, [&] {
      second = std::async(std::launch::async, [&] {
        within_solver(problem, [&] {
          stage = 1;
          wait_until([&] { return stage == 2; });
          inside = settings();
        });
      });
      wait_until([&] { return stage == 1; });
    });
    const bool have_overlapped = stage.exchange(2) == 1;
    second.get();
    check("the first to leave does not free the other's threads",
          have_overlapped && inside == all_one,
          inside);
    check("the last to leave does", settings() == before, settings());
  }

  void
  worker_threads()
  {
    MultithreadInfo::set_thread_limit(2);
    const int        n_workers = static_cast<int>(MultithreadInfo::n_threads());
    std::atomic<int> n_started{0};
    std::atomic<int> n_held{0};
    gosm::internal::parallel_for(2, [&](unsigned int) {
      ++n_started;
      wait_until([&] { return n_started >= n_workers; });
      n_held += settings() == all_one ? 1 : 0;
    });
    check("each library has one thread in a worker",
          n_workers == 1 || n_held == 2);
    MultithreadInfo::set_thread_limit(1);
  }

  void
  random_numbers()
  {
    const Problem<3> problem(box(3, 8));
    for (const unsigned int n_subdomains : {1, 4})
      {
        auto data                    = problem.data(subdomains(n_subdomains));
        data.partitioner             = gosm::Partitioner::metis;
        data.exchange.preconditioner = gosm::ExchangePreconditioner::chebyshev;
        if (gosm::has_mumps())
          data.local.solver = gosm::DirectSolver::mumps;
        SolverControl   control = problem.control();
        gosm::Solver<3> solver(control, data);

        std::srand(17);
        std::rand();
        const int expected = std::rand();
        std::srand(17);
        std::rand();
        problem.initialize(solver);
        check(text("rand() goes on after ", n_subdomains, " subdomains"),
              std::rand() == expected);
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"BLAS threads", blas_threads},
                    {"worker threads", worker_threads},
                    {"random numbers", random_numbers}});
}
