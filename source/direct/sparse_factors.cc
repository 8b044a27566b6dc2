#include <base/fail.h>
#include <direct/mumps_factors.h>
#include <direct/sparse_factors.h>
#include <direct/umfpack_factors.h>
#include <metis.h>
#include <parallel/runtime.h>

bool
gosm::has_mumps()
{
#ifdef GOSM_WITH_MUMPS
  return true;
#else
  return false;
#endif
}

namespace gosm::internal
{
  void
  Triplets::reset(const GlobalIndex new_size,
                  const bool        is_symmetric,
                  const Precision   new_precision)
  {
    if (new_size >= GlobalIndex(std::numeric_limits<int>::max()))
      fail(Cause::unsupported,
           "A matrix of ",
           new_size,
           " rows is too large to factorise. Change n_subdomains, or lower "
           "coarse.bound.");
    size      = static_cast<Index>(new_size);
    symmetric = is_symmetric;
    precision = new_precision;
    rows.clear();
    columns.clear();
    values.clear();
    single_values.clear();
  }

  void
  Triplets::reserve(const std::size_t n_entries)
  {
    rows.reserve(n_entries);
    columns.reserve(n_entries);
    if (precision == Precision::single_precision)
      single_values.reserve(n_entries);
    else
      values.reserve(n_entries);
  }

  std::unique_ptr<SparseFactors>
  make_sparse_factors([[maybe_unused]] const LocalSolverOptions &options,
                      const char                                *name)
  {
#ifdef GOSM_WITH_MUMPS
    if (options.solver == DirectSolver::mumps && has_room_for_mumps())
      return make_mumps_factors(options, name, MPI_COMM_SELF, [] {});
#endif
    return make_umfpack_factors(name);
  }

  void
  fail_as_singular(const char *name)
  {
    fail(Cause::singular_matrix,
         "The factorisation found that ",
         name,
         " is singular. The problem may be at a resonance, or lack a boundary "
         "condition: check the matrix, add absorption, or move the frequency. "
         "If the whole system is regular, change n_subdomains.");
  }

  std::vector<Index>
  order_by_metis(const Triplets &matrix)
  {
    const Ragged<idx_t> with_repeats =
      group<idx_t>(matrix.size, [&](const auto &add) {
        for (std::size_t e = 0; e < matrix.rows.size(); ++e)
          if (matrix.rows[e] != matrix.columns[e])
            {
              add(matrix.rows[e] - 1, matrix.columns[e] - 1);
              add(matrix.columns[e] - 1, matrix.rows[e] - 1);
            }
      });

    std::vector<idx_t> start = {0};
    std::vector<idx_t> neighbors;
    std::vector<Index> last_seen_in(matrix.size, no_index);
    for (Index i = 0; i < matrix.size; ++i)
      {
        for (const idx_t k : with_repeats[i])
          if (std::exchange(last_seen_in[k], i) != i)
            neighbors.push_back(k);
        start.push_back(static_cast<idx_t>(neighbors.size()));
      }

    std::vector<idx_t> order(matrix.size);
    std::iota(order.begin(), order.end(), 0);
    if (!neighbors.empty())
      {
        auto               n = static_cast<idx_t>(matrix.size);
        std::vector<idx_t> inverse(matrix.size);
        const MetisSection section;
        const int          status = METIS_NodeND(&n,
                                        start.data(),
                                        neighbors.data(),
                                        nullptr,
                                        nullptr,
                                        order.data(),
                                        inverse.data());
        if (status == METIS_ERROR_MEMORY)
          throw std::bad_alloc();
        if (status != METIS_OK)
          fail(Cause::library_failure,
               "METIS could not order a matrix (status ",
               status,
               "). Use more subdomains.");
      }
    return {order.begin(), order.end()};
  }
} // namespace gosm::internal
