#include <direct/global_factors.h>
#include <direct/mumps_factors.h>
#include <direct/orderings.h>
#include <parallel/runtime.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  namespace
  {
    struct RowType
    {
      explicit RowType(const Index n_columns)
      {
        const MpiLock lock;
        MPI_Type_contiguous(
          static_cast<int>(n_columns), MPI_C_DOUBLE_COMPLEX, &type);
        MPI_Type_commit(&type);
      }

      RowType(const RowType &) = delete;
      RowType &
      operator=(const RowType &) = delete;

      ~RowType()
      {
        const MpiLock lock;
        MPI_Type_free(&type);
      }

      MPI_Datatype type = MPI_DATATYPE_NULL;
    };
  } // namespace


  void
  GlobalFactors::factorize(Triplets                        entries,
                           Structure                       structure,
                           std::vector<Coordinates>        coordinates,
                           const std::vector<GlobalIndex> &offsets,
                           const LocalSolverOptions       &options,
                           const MemoryBudget             &budget,
                           const char                     *name)
  {
    comm.agree();
    factors.reset();
    of_transpose.reset();
    starts.assign(offsets.begin(), offsets.end() - 1);
    counts.resize(comm.size());
    for (int rank = 0; rank < comm.size(); ++rank)
      counts[rank] = static_cast<int>(offsets[rank + 1] - offsets[rank]);
    arithmetic  = options.precision;
    is_gathered = comm.size() > 1 && options.solver != DirectSolver::mumps;
    if (entries.size == 0)
      return;

#ifdef GOSM_WITH_MUMPS
    if (options.solver == DirectSolver::mumps)
      factors = make_mumps_factors(
        options,
        name,
        comm.size() > 1 ? std::make_unique<MumpsRows>(comm, offsets) : nullptr);
#endif
    if (options.solver != DirectSolver::mumps)
      {
        entries.rows          = comm.gather(std::move(entries.rows));
        entries.columns       = comm.gather(std::move(entries.columns));
        entries.values        = comm.gather(std::move(entries.values));
        entries.single_values = comm.gather(std::move(entries.single_values));
        coordinates           = comm.gather(std::move(coordinates));
        if (comm.rank() != 0)
          return;
        factors = make_sparse_factors(options, name);
      }

    const bool has_all_entries =
      comm.size() == 1 || options.solver != DirectSolver::mumps;
    if (has_all_entries && structure.elimination_order.empty() &&
        !structure.analysis)
      structure.elimination_order =
        order_by_dissection(graph_of(entries), coordinates);
    factors->budget = has_all_entries ? budget.for_whole_machine() : budget;
    // The threads and the heap keep some of the scratch that has been used.
    const std::size_t peak    = factors->analyze(entries, structure).peak;
    const std::size_t scratch = std::size_t(16 << 20) * n_threads();
    factors->budget->require(peak + std::min(peak / 2, scratch),
                             (std::string("factorising ") + name).c_str());
    factors->factorize(entries);
  }

  void
  GlobalFactors::solve(const View<Complex> vectors)
  {
    const Index n_rows = starts.back() + counts.back();
    if (n_rows == 0)
      return;
    if (!is_gathered)
      {
        factors->solve(vectors, vectors);
        return;
      }

    // With the columns of a row side by side, one message has them all.
    const Index n_gathered = comm.rank() == 0 ? n_rows : 0;
    own_rows.resize(vectors.cols, vectors.rows);
    all_rows.resize(vectors.cols, n_gathered);
    whole.resize(n_gathered, vectors.cols);
    copy_transposed(own_rows.view(), vectors);
    comm.begin_collective();
    const RowType row(vectors.cols);
    start_and_wait([&](MPI_Request *request) {
      MPI_Igatherv(own_rows.column(0),
                   counts[comm.rank()],
                   row.type,
                   all_rows.column(0),
                   counts.data(),
                   starts.data(),
                   row.type,
                   0,
                   comm.get(),
                   request);
    });
    copy_transposed(whole.view(), all_rows.view());
    if (factors)
      factors->solve(whole.view(), whole.view());
    copy_transposed(all_rows.view(), whole.view());
    comm.agree();
    start_and_wait([&](MPI_Request *request) {
      MPI_Iscatterv(all_rows.column(0),
                    counts.data(),
                    starts.data(),
                    row.type,
                    own_rows.column(0),
                    counts[comm.rank()],
                    row.type,
                    0,
                    comm.get(),
                    request);
    });
    copy_transposed(vectors, own_rows.view());
  }
} // namespace gosm::internal
