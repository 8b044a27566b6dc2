#ifndef GOSM_SPLITTING_SYMMETRIC_SHARES_H
#define GOSM_SPLITTING_SYMMETRIC_SHARES_H

#include <decomposition/subdomain.h>
#include <parallel/layout.h>

// Each row of the traces is split by itself, with thresholds that depend on its
// size. So two mirror images may be divided differently, and this undoes that.
namespace gosm::internal
{
  /** Whether the matrix of which each rank has its own @p rows is symmetric to
   * rounding. Collective. */
  bool
  is_symmetric_over_ranks(const Csr<Complex> &rows, const Layout &layout);

  /**
   * Replace the entries between traces in a subdomain's @p trace_rows by their
   * means with their mirror images, and keep the sums of the rows that are
   * marked. If the subdomains' sum is symmetric, it stays as it is.
   */
  void
  symmetrize_shares(Csr<Complex>            &trace_rows,
                    const Subdomain         &subdomain,
                    const MeshTables        &mesh,
                    const std::vector<bool> &keeps_row_sum);
} // namespace gosm::internal

#endif
