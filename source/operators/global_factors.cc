#include <base/tune.h>
#include <local/mumps_factors.h>
#include <operators/global_factors.h>

namespace gosm::internal
{
  void
  GlobalFactors::gather_on_first_rank(Triplets &entries) const
  {
    const auto gather = [&](auto &items) {
      Mail<typename std::decay_t<decltype(items)>::value_type> mail;
      mail[0].swap(items);
      for (const auto &[rank, received] : comm.exchange(std::move(mail)))
        items.insert(items.end(), received.begin(), received.end());
    };
    gather(entries.rows);
    gather(entries.columns);
    gather(entries.values);
  }

  void
  GlobalFactors::factorize(Triplets                       entries,
                           Structure                      structure,
                           const std::vector<GlobalIndex> offsets,
                           const LocalSolverOptions      &options,
                           const MemoryBudget            &budget,
                           const char                    *name)
  {
    comm.agree();
    factors.reset();
    starts.assign(offsets.begin(), offsets.end() - 1);
    counts.resize(comm.size());
    for (int rank = 0; rank < comm.size(); ++rank)
      counts[rank] = static_cast<int>(offsets[rank + 1] - offsets[rank]);
    if (entries.size == 0)
      return;

#ifdef GOSM_WITH_MUMPS
    if (options.solver == DirectSolver::mumps)
      factors =
        make_mumps_factors(options, name, comm.get(), [this] { comm.agree(); });
#endif
    if (options.solver == DirectSolver::umfpack)
      {
        gather_on_first_rank(entries);
        if (comm.rank() != 0)
          return;
        factors = make_sparse_factors(options, name);
      }

    const bool has_all_entries =
      comm.size() == 1 || options.solver == DirectSolver::umfpack;
    if (has_all_entries && structure.elimination_order.empty())
      structure.elimination_order = order_by_metis(entries);
    budget.require(factors->analyze(entries, structure).peak,
                   (std::string("factorising ") + name).c_str());
    tick("analyze");
    factors->factorize(entries);
  }

  void
  GlobalFactors::solve(const View<Complex> vectors)
  {
    const Index n_rows = starts.back() + counts.back();
    if (n_rows == 0)
      return;
    if (comm.size() == 1)
      {
        factors->solve(vectors, vectors);
        return;
      }

    whole.resize(comm.rank() == 0 ? n_rows : 0, vectors.cols);
    comm.begin_collective();
    for (Index c = 0; c < vectors.cols; ++c)
      MPI_Gatherv(vectors.column(c),
                  counts[comm.rank()],
                  MPI_C_DOUBLE_COMPLEX,
                  whole.column(c),
                  counts.data(),
                  starts.data(),
                  MPI_C_DOUBLE_COMPLEX,
                  0,
                  comm.get());
    if (factors)
      factors->solve(whole.view(), whole.view());
    comm.agree();
    for (Index c = 0; c < vectors.cols; ++c)
      MPI_Scatterv(whole.column(c),
                   counts.data(),
                   starts.data(),
                   MPI_C_DOUBLE_COMPLEX,
                   vectors.column(c),
                   counts[comm.rank()],
                   MPI_C_DOUBLE_COMPLEX,
                   0,
                   comm.get());
  }
} // namespace gosm::internal
