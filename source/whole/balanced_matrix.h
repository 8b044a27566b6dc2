#ifndef GOSM_WHOLE_BALANCED_MATRIX_H
#define GOSM_WHOLE_BALANCED_MATRIX_H

#include <system/balance.h>

namespace gosm::internal
{
  /** R A C, which is what the methods on the whole matrix factorise. All but
   * the constructor is local. */
  class BalancedMatrix
  {
  public:
    /** Collective. It refers to its arguments. */
    BalancedMatrix(const WholeSystem &system, const Balance &balance);

    enum class Numbering
    {
      local,
      global
    };

    /** This rank's summand. Unknowns that are in no block get a diagonal of
     * one. */
    Triplets
    entries(Precision precision, Numbering numbering) const;

    const WholeSystem &system;
    const Balance     &balance;
    const bool         is_symmetric;
    bool               is_real = true;
    /** For each local unknown, whether other ranks have entries of it too. */
    std::vector<bool> is_shared;

  private:
    /** Call f(row, column, value) for A's scaled entries; for one triangle if
     * it is symmetric. */
    template <typename Function>
    void
    for_each(const Function &f) const;

    /** R and C, with the ghosts. */
    Vectors scales;
    /** The local unknowns that have no entry on this rank, and are not shared.
     */
    std::vector<Index> isolated;
  };
} // namespace gosm::internal

#endif
