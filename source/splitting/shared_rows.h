#ifndef GOSM_SPLITTING_SHARED_ROWS_H
#define GOSM_SPLITTING_SHARED_ROWS_H

#include <system/problem.h>
#include <system/split_system.h>

namespace gosm::internal
{
  /** Turn a subdomain's model m into α m, and its columns into unknowns. */
  void
  stake_claims(Csr<Complex>            &model,
               const Subdomain         &subdomain,
               const Complex           *alpha,
               const MeshTables        &mesh,
               const std::vector<bool> &keeps_row_sum);

  /**
   * Splits the rows of the traces in an assembled matrix among the subdomains.
   * Each first takes its claim, such as α m, which is nearly its Neumann
   * matrix. What is left of an entry is shared equally among the subdomains
   * whose cells couple that pair. In the rows marked by @p keeps_row_sum, the
   * diagonal is then corrected so that the leftover's row sum is shared equally
   * too.
   *
   * The @p claims have the rank's unknowns as columns,
   * and are overwritten with the result. The entries of these rows in the
   * columns of fixed unknowns go to the @p system. Collective.
   */
  void
  split_shared_rows(SplitSystem               &system,
                    const MeshTables          &mesh,
                    const RowSource           &rows,
                    const std::vector<bool>   &keeps_row_sum,
                    std::vector<Csr<Complex>> &claims);

  /** The @p claims, with each value replaced by the number of subdomains that
   * claim that entry. Collective. */
  std::vector<Csr<Complex>>
  count_claims(const SplitSystem        &system,
               const MeshTables         &mesh,
               std::vector<Csr<Complex>> claims);

  [[noreturn]] void
  fail_on_unexplained_entry(GlobalIndex row);
} // namespace gosm::internal

#endif
