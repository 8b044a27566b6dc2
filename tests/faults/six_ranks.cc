// On more than four ranks, MUMPS hands a large last front to ScaLAPACK.

#include <direct/mumps_factors.h>
#include <dlfcn.h>
#include <support/experiment.h>
#include <zmumps_c.h>

using namespace gosm::internal;
using namespace tests;

namespace
{
  bool has_used_scalapack = false;
} // namespace

void
zmumps_c(ZMUMPS_STRUC_C *id)
{
  static const auto original =
    reinterpret_cast<decltype(&zmumps_c)>(dlsym(RTLD_NEXT, "zmumps_c"));
  original(id);
  has_used_scalapack = id->keep[38 - 1] != 0;
}

namespace
{
  /** Two small full blocks that touch a large one. Each rank gives some of its
   * rows. */
  void
  large_last_front()
  {
    constexpr Index n           = 1100;
    const auto      are_coupled = [](const Index low, const Index high) {
      return low >= 200 || low / 100 == high / 100 || high >= n - 10;
    };
    Triplets matrix;
    matrix.reset(n, true, gosm::Precision::double_precision);
    // The ranks' shares of the vectors are unequal, and the first has none.
    const Communicator             comm(MPI_COMM_WORLD);
    const std::vector<GlobalIndex> offsets =
      comm.offsets(is_last_rank() ? n - 100 * (n_ranks() - 2) :
                                    std::min(this_rank(), 1U) * 100);
    const GlobalIndex first = offsets[this_rank()];
    Vectors x(static_cast<Index>(offsets[this_rank() + 1] - first), 3);
    for (Index i = 0; i < n; ++i)
      for (Index k = 0; k < n; ++k)
        {
          if (!are_coupled(std::min(i, k), std::max(i, k)))
            continue;
          const Complex entry(std::cos(0.7 * (i * k)), i == k ? 60 : 0);
          if (k >= i && i % n_ranks() == this_rank())
            matrix.add(i, k, entry);
          for (Index c = 0; c < x.cols() && i - first < x.rows(); ++c)
            x(i - first, c) += (1. + c) * entry;
        }

    gosm::LocalSolverOptions options;
    options.precision         = matrix.precision;
    options.workspace_percent = 30;
    const auto factors        = make_mumps_factors(
      options, "the blocks", std::make_unique<MumpsRows>(comm, offsets));
    Structure structure;
    structure.elimination_order.resize(n);
    std::iota(structure.elimination_order.begin(),
              structure.elimination_order.end(),
              0);
    factors->analyze(matrix, structure);
    factors->factorize(matrix);
    factors->solve(x.view(), x.view());

    double error = 0;
    for (Index c = 0; c < x.cols(); ++c)
      for (Index i = 0; i < x.rows(); ++i)
        error += std::norm(x(i, c) - (1. + c));
    check("ScaLAPACK has the last front", has_used_scalapack);
    check("the first workspace was too small", factors->n_retries > 0);
    check_at_most("three right-hand sides", std::sqrt(error), 1e-10);
  }

  void
  whole_solves()
  {
    for (const unsigned int n_subdomains : {1, 12})
      {
        Settings settings     = subdomains(n_subdomains);
        settings.local.solver = gosm::DirectSolver::mumps;
        settings.coarse.enabled =
          n_subdomains > 1 ? gosm::Toggle::on : gosm::Toggle::off;
        check_solves(text(n_subdomains, " subdomains"), box(3, 8), settings);
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    {{"large last front", large_last_front}, {"whole solves", whole_solves}});
}
