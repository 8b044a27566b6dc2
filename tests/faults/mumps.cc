// MUMPS's limits and errors. A wrapper around its entry point watches the
// controls, and plays the errors and versions that cannot be provoked.

#include <direct/mumps_factors.h>
#include <direct/orderings.h>
#include <dlfcn.h>
#include <support/problem.h>
#include <zmumps_c.h>

#include <cstring>

using namespace gosm::internal;
using namespace tests;

namespace
{
  constexpr int factorization = 2;
  constexpr int substitution  = 3;

  /** Runs after each call of MUMPS, and may change its answer. */
  std::function<void(ZMUMPS_STRUC_C &)> after_call;
} // namespace

void
zmumps_c(ZMUMPS_STRUC_C *zmumps_par)
{
  static const auto original =
    reinterpret_cast<decltype(&zmumps_c)>(dlsym(RTLD_NEXT, "zmumps_c"));
  original(zmumps_par);
  if (after_call)
    after_call(*zmumps_par);
}

namespace
{
  /** A damped seven-point Helmholtz matrix, and its factors on one rank. */
  struct Grid
  {
    explicit Grid(const Index side)
    {
      matrix.reset(side * side * side, true, gosm::Precision::double_precision);
      for (Index i = 0; i < matrix.size; ++i)
        {
          matrix.add(i, i, {5.9, -0.05});
          for (const Index stride : {Index(1), side, side * side})
            if (i / stride % side + 1 < side)
              matrix.add(i, i + stride, -1.);
        }
      gosm::LocalSolverOptions options;
      options.precision = matrix.precision;
      factors           = make_mumps_factors(options, "the grid");
      Structure structure;
      structure.elimination_order = order_by_metis(matrix);
      estimate                    = factors->analyze(matrix, structure);
    }

    Grid(const Grid &) = delete;

    ~Grid()
    {
      after_call = nullptr;
    }

    /** The largest error in solving, in place, for vectors of ones. */
    double
    error(const Index n_columns) const
    {
      Vectors x(matrix.size, n_columns);
      for (Index c = 0; c < n_columns; ++c)
        for (std::size_t e = 0; e < matrix.rows.size(); ++e)
          {
            x(matrix.rows[e] - 1, c) += matrix.values[e];
            if (matrix.rows[e] != matrix.columns[e])
              x(matrix.columns[e] - 1, c) += matrix.values[e];
          }
      factors->solve(x.view(), x.view());
      double largest = 0;
      for (std::size_t e = 0; e < x.size(); ++e)
        if (!(std::abs(x(e) - 1.) <= largest))
          largest = std::abs(x(e) - 1.);
      return largest;
    }

    Triplets                       matrix;
    std::unique_ptr<SparseFactors> factors;
    SparseFactors::Estimate        estimate;
  };

  void
  one_thread()
  {
    const Grid grid(6);
    bool       has_one_thread = false;
    after_call                = [&](const ZMUMPS_STRUC_C &id) {
      has_one_thread = id.icntl[16 - 1] == 1 && id.icntl[48 - 1] == 0;
    };
    grid.factors->factorize(grid.matrix);
    check("an OpenMP build would get one thread", has_one_thread);
  }

  void
  unknown_version()
  {
    const Grid grid(10);

    // MUMPS itself needs the true value back.
    MUMPS_INT8      true_end = 0;
    ZMUMPS_STRUC_C *instance = nullptr;
    after_call               = [&](ZMUMPS_STRUC_C &id) {
      std::strcpy(id.version_number, "5.10.0");
      instance = &id;
      true_end = std::exchange(id.keep8[31 - 1], 0);
    };
    grid.factors->factorize(grid.matrix);
    after_call              = nullptr;
    instance->keep8[31 - 1] = true_end;
    check_at_most(
      "the factors survive another meaning of KEEP8(31)", grid.error(1), 1e-10);
  }

  void
  short_of_workspace_in_solve()
  {
    for (const int status : {-11, -14})
      {
        const Grid grid(6);
        grid.factors->factorize(grid.matrix);
        int most_columns = 3;
        after_call       = [&](ZMUMPS_STRUC_C &id) {
          if (id.job == substitution &&
              std::min(id.nrhs, id.icntl[27 - 1]) > most_columns)
            id.infog[0] = status;
        };
        check_at_most(text("after error ", status, ", fewer columns at a time"),
                      grid.error(20),
                      1e-10);
        most_columns = 0;
        expect_error("a shortage even for one column",
                     gosm::Cause::library_failure,
                     {"the grid", "workspace_percent"},
                     [&] { grid.error(2); });
      }
  }

  void
  retries_within_limit()
  {
    const Grid grid(12);
    after_call = [](ZMUMPS_STRUC_C &id) {
      if (id.job == factorization)
        id.infog[0] = -9;
    };
    grid.factors->budget.emplace(resident_bytes() + (16U << 20U), 1.);
    expect_error("a workspace beyond the limit",
                 gosm::Cause::out_of_memory,
                 {"workspace", "the grid", "memory_limit"},
                 [&] { grid.factors->factorize(grid.matrix); });
    check("smaller ones were tried", grid.factors->n_retries > 1);
  }

  void
  many_subdomains()
  {
    int n_instances = 0;
    int most        = 0;
    after_call      = [&](const ZMUMPS_STRUC_C &id) {
      n_instances += id.job == -1 ? 1 : (id.job == -2 ? -1 : 0);
      most = std::max(most, n_instances);
    };
    Model    model                  = box(2, 66);
    Settings settings               = subdomains(33 * 33);
    settings.local.solver           = gosm::DirectSolver::mumps;
    settings.local.precision        = gosm::Precision::double_precision;
    settings.local.dense_scattering = gosm::Toggle::off;
    {
      const tests::Problem<2> problem(model);
      dealii::SolverControl   control = problem.control();
      gosm::Solver<2>         solver(control, problem.data(settings));
      problem.initialize(solver);
      problem.check_solve("1089 subdomains", solver);
    }
    after_call = nullptr;
    check("their communicators would fit into MPICH's 2048",
          most > 0 && 2 * most < 2048 - 256,
          text(most, " instances"));
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    {{"one thread", one_thread},
     {"unknown version", unknown_version},
     {"short of workspace in a solve", short_of_workspace_in_solve},
     {"retries", retries_within_limit},
     {"many subdomains", many_subdomains}});
}
