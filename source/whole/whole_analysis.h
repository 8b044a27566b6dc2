#ifndef GOSM_WHOLE_WHOLE_ANALYSIS_H
#define GOSM_WHOLE_WHOLE_ANALYSIS_H

#include <direct/assembly_tree.h>
#include <whole/balanced_matrix.h>
#include <whole/recipes.h>

namespace gosm::internal
{
  /**
   * The order and the fronts of this rank's summand of the matrix, in which the
   * unknowns that other ranks share come last. They are kept for as long as the
   * matrices have the same pattern.
   */
  class WholeAnalysis
  {
  public:
    /** The @p entries are the @p matrix's local ones; the @p points may be
     * empty. Not collective. */
    void
    update(const BalancedMatrix    &matrix,
           const Triplets          &entries,
           std::vector<Coordinates> points);

    /** Collective. */
    FactorForecast
    forecast(const BalancedMatrix &matrix, bool probes_patches) const;

    /** As AssemblyTree cuts it. Not collective. */
    std::shared_ptr<const Analysis>
    with_subtrees(const Triplets &entries, Index largest_subtree);

    std::vector<Index> order;
    Index              n_shared = 0;

  private:
    std::uint64_t fingerprint = 0;
    FactorCost    exact;
    FactorCost    leaves;
    /** Until the first analysis takes it. */
    std::optional<Supernodes>       fill;
    std::shared_ptr<const Analysis> analysis;
    Index                           cut = 0;
  };
} // namespace gosm::internal

#endif
