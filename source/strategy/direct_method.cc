#include <strategy/direct_method.h>

namespace gosm::internal
{
  DirectMethod::DirectMethod(const SplitSystem        &system,
                             const bool                symmetric,
                             const Complex             scale,
                             GlobalFactors            &factors,
                             const LocalSolverOptions &options,
                             const MemoryBudget       &budget)
    : layout(system.layout)
    , inverse_scale(1. / scale)
    , factors(factors)
    , arithmetic(options.precision)
  {
    const Communicator &comm = layout.communicator();


    Triplets entries;
    entries.reset(layout.n_global(), symmetric, options.precision);
    for (Index j = 0; j < system.blocks.size(); ++j)
      {
        const std::vector<Index> &unknowns =
          system.decomposition.subdomains[j].unknowns;
        system.blocks[j].for_each(
          [&](const Index i, const Index k, const Complex value) {
            if (k >= i || !symmetric)
              entries.add(layout.global_index(unknowns[i]),
                          layout.global_index(unknowns[k]),
                          times(inverse_scale, value));
          });
      }
    for (const SplitSystem::Entry &entry : system.fixed_diagonal)
      entries.add(
        layout.global_index(entry.row), layout.global_index(entry.row), 1.);
    factors.factorize(std::move(entries),
                      {},
                      comm.offsets(layout.n_owned()),
                      options,
                      budget,
                      "the system matrix");
  }

  void
  DirectMethod::correct(Vectors &correction,
                        Vectors &residual,
                        const StepMonitor & /*monitor*/)
  {
    correction = residual;
    factors.solve(correction.view().row_range(0, layout.n_owned()));
    transform(correction.view(), correction.view(), [&](const Complex value) {
      return times(inverse_scale, value);
    });
  }

  void
  DirectMethod::report(Statistics &statistics)
  {
    const Communicator &comm = layout.communicator();
    statistics.precision     = arithmetic;
    statistics.factor_memory = statistics.bytes_per_step =
      comm.sum<std::uint64_t>(factors.bytes());
    statistics.workspace_retries =
      static_cast<unsigned int>(comm.max<std::uint64_t>(factors.n_retries()));
  }
} // namespace gosm::internal
