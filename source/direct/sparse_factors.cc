#include <base/fail.h>
#include <direct/multifrontal_factors.h>
#include <direct/mumps_factors.h>
#include <direct/sparse_factors.h>
#include <direct/umfpack_factors.h>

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
    reserve_large(rows, n_entries);
    reserve_large(columns, n_entries);
    if (precision == Precision::single_precision)
      reserve_large(single_values, n_entries);
    else
      reserve_large(values, n_entries);
  }

  std::unique_ptr<SparseFactors>
  make_sparse_factors(const LocalSolverOptions &options, const char *name)
  {
#ifdef GOSM_WITH_MUMPS
    if (options.solver == DirectSolver::mumps && has_room_for_mumps())
      return make_mumps_factors(options, name);
#endif
    if (options.solver == DirectSolver::umfpack)
      return make_umfpack_factors(name);
    return make_multifrontal_factors(name);
  }

  void
  fail_as_singular(const char *name)
  {
    fail(Cause::singular_matrix,
         "The factorisation found that ",
         name,
         " is singular. The problem may be at a resonance, or lack a boundary "
         "condition: check the matrix, add absorption, or move the frequency. "
         "If it is a subdomain's part of a regular system, another number of "
         "subdomains helps.");
  }
} // namespace gosm::internal
