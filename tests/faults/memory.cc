// Limits on memory are met with a refusal, and a rank needs only its share.

#include <deal.II/lac/la_parallel_vector.h>

#include <support/problem.h>
#include <support/process_size.h>
#include <sys/resource.h>

#include <atomic>
#include <cstdlib>
#include <limits>
#include <optional>

using namespace dealii;
using namespace tests;

namespace
{
  constexpr std::size_t mebibyte = std::size_t(1) << 20U;

  std::atomic<long> heap_now{0};
  std::atomic<long> heap_peak{0};
  std::atomic<long> heap_limit{std::numeric_limits<long>::max()};
} // namespace

// These count and limit what C++ code allocates, gosm's and Trilinos's alike.
[[gnu::noinline]] void *
operator new(const std::size_t size)
{
  void *const block = heap_now + static_cast<long>(size) <= heap_limit ?
                        std::malloc(size) :
                        nullptr;
  if (block == nullptr)
    throw std::bad_alloc();
  const auto bytes = static_cast<long>(malloc_usable_size(block));
  // gosm tests for room with a large block that it frees at once, so such a
  // block counts towards the peak from the next allocation on.
  heap_peak =
    std::max(heap_peak.load(), heap_now + (size < mebibyte ? bytes : 0));
  heap_now += bytes;
  return block;
}

[[gnu::noinline]] void
operator delete(void *const block) noexcept
{
  heap_now -= static_cast<long>(malloc_usable_size(block));
  std::free(block);
}

void *
operator new(const std::size_t size, const std::nothrow_t & /*tag*/) noexcept
{
  try
    {
      return operator new(size);
    }
  catch (const std::bad_alloc &)
    {
      return nullptr;
    }
}

void
operator delete(void *const block, std::size_t /*size*/) noexcept
{
  operator delete(block);
}

namespace
{
  /** The last rank's address space, as `ulimit -v` limits it. */
  class AddressLimit
  {
  public:
    explicit AddressLimit(const std::size_t headroom)
    {
      getrlimit(RLIMIT_AS, &before);
      const rlimit tight{process_size().mapped + headroom, before.rlim_max};
      if (is_last_rank())
        setrlimit(RLIMIT_AS, &tight);
    }

    ~AddressLimit()
    {
      setrlimit(RLIMIT_AS, &before);
    }

  private:
    rlimit before{};
  };

  void
  limits()
  {
    // A direct solve, whose factors far outweigh the matrix.
    const Problem<3> problem(box(3, 24));
    auto             data           = problem.data(subdomains(1));
    bool             has_factorized = false;
    data.on_phase                   = [&](const gosm::PhaseStatistics &ended) {
      has_factorized =
        has_factorized || ended.phase == gosm::Phase::factorization;
    };
    SolverControl   control = problem.control();
    gosm::Solver<3> solver(control, data);
    const auto      solves = [&] {
      problem.initialize(solver);
      Vector<Complex> x = problem.guess;
      solver.solve(x, problem.rhs);
      return meets(problem.residual(x, problem.rhs), control.tolerance());
    };

    {
      const AddressLimit limit(64 * mebibyte);
      expect_error("64 MiB of address space",
                   gosm::Cause::out_of_memory,
                   {"ulimit -v"},
                   solves);
    }

    data.memory_limit =
      Utilities::MPI::max(process_size().resident, MPI_COMM_WORLD) +
      8 * mebibyte;
    solver.set_additional_data(data);
    expect_error("a memory_limit of 8 MiB more",
                 gosm::Cause::out_of_memory,
                 {"memory_limit", "MiB"},
                 solves);
    check("both refusals come before the factors", !has_factorized);

    data.memory_limit = 0;
    data.n_subdomains = 27;
    solver.set_additional_data(data);
    for (const std::size_t headroom : {150, 200, 250})
      {
        const AddressLimit limit(headroom * mebibyte);
        const std::string  name =
          text(headroom, " MiB of address space suffice or are refused");
        try
          {
            check(name, solves(), "solved");
          }
        catch (const gosm::Error &error)
          {
            check(
              name, error.cause() == gosm::Cause::out_of_memory, error.what());
          }
      }

    data.memory_limit =
      Utilities::MPI::max(process_size().resident, MPI_COMM_WORLD) +
      1024 * mebibyte;
    solver.set_additional_data(data);
    const AddressLimit limit(2048 * mebibyte);
    check("generous limits are no obstacle", solves());
  }

  void
  limit_on_layers()
  {
    const Problem<3> problem(box(3, 8));
    auto             data = problem.data(subdomains(8));
    data.impedance.kind   = gosm::ImpedanceKind::layer;
    std::optional<AddressLimit> limit;
    data.on_phase = [&](const gosm::PhaseStatistics &ended) {
      if (ended.phase == gosm::Phase::assembly)
        limit.emplace(64 * mebibyte);
    };
    SolverControl   control = problem.control();
    gosm::Solver<3> solver(control, data);
    expect_error("the layers' factorisation",
                 gosm::Cause::out_of_memory,
                 {"the impedances' factors", "ulimit -v"},
                 [&] { problem.initialize(solver); });
  }

  /**
   * Run @p action with ever more heap on the last rank, until it succeeds.
   * Every shortage on the way has to reach all ranks.
   */
  void
  check_shortages(const std::string           &name,
                  const std::function<void()> &prepare,
                  const std::function<void()> &action)
  {
    constexpr long increment       = 8192;
    unsigned int   n_refusals      = 0;
    bool           all_name_memory = true;
    for (bool is_done = false; !is_done && n_refusals < 2000;)
      try
        {
          prepare();
          if (is_last_rank())
            heap_limit = heap_now + (n_refusals + 1) * increment;
          action();
          heap_limit = std::numeric_limits<long>::max();
          is_done    = true;
        }
      catch (const gosm::Error &error)
        {
          heap_limit = std::numeric_limits<long>::max();
          all_name_memory =
            all_name_memory && error.cause() == gosm::Cause::out_of_memory;
          ++n_refusals;
        }
    check(name + " is refused on all ranks until there is room",
          all_name_memory && n_refusals > 0 && n_refusals < 2000 &&
            Utilities::MPI::max(n_refusals, MPI_COMM_WORLD) == n_refusals,
          text(n_refusals, " refusals"));
  }

  void
  check_heap_runs_out(const Settings &settings)
  {
    const Problem<2> problem(box(2, 24));
    SolverControl    control = problem.control();
    gosm::Solver<2>  solver(control, problem.data(settings));
    const auto       initialize = [&] { problem.initialize(solver); };
    check_shortages(
      "the set-up", [] {}, initialize);

    Vector<Complex> x = problem.guess;
    check_shortages(
      "the solve", initialize, [&] { solver.solve(x, problem.rhs); });
    problem.check_solution("the solution after that", x, problem.rhs);
  }

  void
  heap_runs_out()
  {
    check_heap_runs_out(subdomains(16));
  }

  void
  heap_runs_out_in_exchange()
  {
    Settings settings                = subdomains(16);
    settings.exchange.preconditioner = gosm::ExchangePreconditioner::balancing;
    check_heap_runs_out(settings);
  }

  struct Footprint
  {
    double      heap;
    double      n_cells;
    std::size_t factors;
  };

  /** The last rank owns a corner of 16² cells, whatever the mesh's size. */
  Footprint
  footprint(const unsigned int n_refinements)
  {
    const unsigned int n_cells  = 1U << n_refinements;
    const unsigned int n_corner = 16 * 16;
    const unsigned int weight =
      (n_cells * n_cells - n_corner) / (n_ranks() - 1);

    Model model         = box(2, 1);
    model.distribution  = Distribution::p4est;
    model.n_refinements = n_refinements;
    model.form          = Form::complex_cells;
    model.cell_weight   = [=](const Position &p) {
      return std::min(p[0], p[1]) > 1 - 16. / n_cells ? weight : n_corner;
    };
    const Problem<2> problem(model);

    LinearAlgebra::distributed::Vector<Complex> b(problem.contributions.owned,
                                                  MPI_COMM_WORLD);
    LinearAlgebra::distributed::Vector<Complex> x = b;
    for (const Dof dof : problem.contributions.owned)
      b[dof] = problem.rhs[dof];

    const long      before = heap_peak = heap_now.load();
    SolverControl   control            = problem.control();
    gosm::Solver<2> solver(
      control, problem.data(subdomains(n_cells * n_cells / n_corner)));
    solver.initialize(
      problem.dof_handler, problem.constraints, problem.cell_matrices());
    solver.solve(x, b);

    const auto &cells = problem.contributions.cells;
    return {static_cast<double>(heap_peak - before),
            static_cast<double>(std::count_if(
              cells.begin(),
              cells.end(),
              [](const CellSystem &cell) { return !cell.dofs.empty(); })),
            solver.statistics().factor_memory};
  }

  void
  share_of_a_rank()
  {
    if (n_ranks() == 1)
      return;
    // The first run pays for what the libraries allocate once.
    footprint(5);
    const Footprint small = footprint(6);
    const Footprint large = footprint(8);
    const double    cells = large.n_cells / small.n_cells;
    check("the mesh grows 16 times, but not the last rank's share",
          is_last_rank() ? cells < 1.1 : cells > 15);

    // Four bytes for each unknown of the whole mesh would break this bound.
    check_at_most(
      "nor does its peak heap",
      Utilities::MPI::max(is_last_rank() ? large.heap - small.heap : 0,
                          MPI_COMM_WORLD),
      3. * 256 * 256);
    check_at_most("the others' heap grows no faster than their cells",
                  large.heap / small.heap,
                  1.5 * cells);
    check_at_most("and so do the factors",
                  static_cast<double>(large.factors) /
                    static_cast<double>(small.factors),
                  1.5 * 16);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    {{"limits", limits},
     {"limit on layers", limit_on_layers},
     {"heap runs out", heap_runs_out},
     {"heap runs out in the exchange", heap_runs_out_in_exchange},
     {"share of a rank", share_of_a_rank}});
}
