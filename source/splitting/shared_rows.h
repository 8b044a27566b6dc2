#ifndef GOSM_SPLITTING_SHARED_ROWS_H
#define GOSM_SPLITTING_SHARED_ROWS_H

#include <system/problem.h>
#include <waves/model_fit.h>

namespace gosm::internal
{
  /**
   * Splits the rows of the traces in an assembled matrix among the subdomains.
   * Each first takes α m, its fitted model, which is nearly its Neumann matrix.
   * What is left of an entry is shared equally among the subdomains whose cells
   * couple that pair. In the rows marked by @p keeps_row_sum, the diagonal is
   * then corrected so that the leftover's row sum is shared equally too.
   *
   * The models in @p fit are overwritten with the result, whose columns are the
   * rank's unknowns. The entries of these rows in the columns of fixed unknowns
   * go to the @p system. Collective.
   */
  void
  split_shared_rows(SplitSystem             &system,
                    const MeshTables        &mesh,
                    const RowSource         &rows,
                    const std::vector<bool> &keeps_row_sum,
                    ModelFit                &fit);

  [[noreturn]] void
  fail_on_unexplained_entry(GlobalIndex row);
} // namespace gosm::internal

#endif
