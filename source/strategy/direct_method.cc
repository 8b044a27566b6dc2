#include <parallel/threads.h>
#include <strategy/direct_method.h>

namespace gosm::internal
{
  namespace
  {
    Triplets
    whole_matrix(const SplitSystem &system,
                 const Complex      factor,
                 const Precision    precision)
    {
      const Layout &layout    = system.layout;
      const bool    symmetric = is_symmetric(system);
      std::size_t   n_entries = system.fixed_diagonal.size();
      for (const SquareMatrix &block : system.blocks)
        n_entries +=
          (block.symmetric && !symmetric ? 2 : 1) * block.entries.values.size();

      Triplets entries;
      entries.reset(layout.n_global(), symmetric, precision);
      entries.reserve(n_entries);
      for (Index j = 0; j < system.blocks.size(); ++j)
        {
          const std::vector<Index> &unknowns =
            system.decomposition.subdomains[j].unknowns;
          const auto add =
            [&](const Index i, const Index k, const Complex value) {
              entries.add(layout.global_index(unknowns[i]),
                          layout.global_index(unknowns[k]),
                          times(factor, value));
            };
          if (symmetric)
            system.blocks[j].entries.for_each(add);
          else
            system.blocks[j].for_each(add);
        }
      for (const SplitSystem::Entry &entry : system.fixed_diagonal)
        entries.add(
          layout.global_index(entry.row), layout.global_index(entry.row), 1.);
      return entries;
    }
  } // namespace

  DirectMethod::DirectMethod(const SplitSystem        &system,
                             const Complex             scale,
                             GlobalFactors            &factors,
                             const LocalSolverOptions &options,
                             const double              low_rank_tolerance,
                             const MemoryBudget       &budget)
    : system(system)
    , layout(system.layout)
    , inverse_scale(1. / scale)
    , factors(factors)
    , precision(options.precision)
    , gmres(layout.communicator(), IterationOptions(), budget, false)
  {
    const Communicator             &comm = layout.communicator();
    const std::vector<Coordinates> &coordinates =
      system.decomposition.coordinates;
    Structure structure;
    structure.low_rank_tolerance = low_rank_tolerance;
    factors.factorize(
      whole_matrix(system, inverse_scale, precision),
      std::move(structure),
      {coordinates.begin(), coordinates.begin() + layout.n_owned()},
      comm.offsets(layout.n_owned()),
      options,
      budget,
      "the system matrix");
  }

  void
  DirectMethod::substitute(Vectors &dst, const Vectors &src)
  {
    dst.resize(src.rows(), src.cols());
    for_each_entry(src.size(), [&](const std::size_t e) {
      dst(e) = times(inverse_scale, src(e));
    });
    factors.solve(dst.view().row_range(0, layout.n_owned()));
  }

  void
  DirectMethod::vmult(Vectors           &dst,
                      Vectors           &src,
                      const StepMonitor &monitor,
                      const Start        start)
  {
    if (precision == Precision::double_precision)
      {
        substitute(dst, src);
        return;
      }

    // GMRES works on the owned rows alone.
    const Index n = layout.n_owned();
    Vectors     solution;
    gmres.solve(
      [&](Vectors &product, const Vectors &x) {
        system.multiply(dst, x.view());
        copy(product.view(), dst.view());
      },
      [&](Vectors &x, const Vectors &b) { substitute(x, b); },
      solution,
      Vectors(src.view().row_range(0, n)),
      monitor,
      start);
    dst.reinit(layout.n_local(), src.cols());
    copy(dst.view().row_range(0, n), solution.view());
  }

  void
  DirectMethod::report(Statistics &statistics)
  {
    const Communicator &comm       = layout.communicator();
    statistics.n_skeleton_unknowns = statistics.coarse_size = 0;
    statistics.has_face_modes                               = false;
    statistics.exchange_condition = statistics.exchange_epsilon = 0;
    statistics.deflation_size  = gmres.deflation_size();
    statistics.time_convention = TimeConvention::automatic;
    statistics.factor_memory   = statistics.bytes_per_step =
      comm.sum<std::uint64_t>(factors.bytes());
    statistics.workspace_retries =
      static_cast<unsigned int>(comm.max<std::uint64_t>(factors.n_retries()));
  }
} // namespace gosm::internal
