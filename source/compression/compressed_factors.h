#ifndef GOSM_COMPRESSION_COMPRESSED_FACTORS_H
#define GOSM_COMPRESSION_COMPRESSED_FACTORS_H

#include <direct/assembly_tree.h>
#include <direct/global_factors.h>
#include <parallel/layout.h>

namespace gosm::internal
{
  /** A rank's summand of an equilibrated matrix, on the unknowns of a Layout.
   */
  struct MatrixShare
  {
    const Layout &layout;
    /** They are freed as soon as they have been used. */
    Triplets &entries;
    /** Its subtrees have at most `leaf_size` unknowns. */
    const Analysis &analysis;
    Index           leaf_size;
    /** The analysis ends with the unknowns that other ranks have too. */
    Index n_shared;
  };

  /**
   * A multifrontal factorisation whose faces are compressed on every second
   * level above the subtrees. Its cost is nearly linear, and it is an
   * approximate inverse. Everything is collective.
   */
  class CompressedFactors
  {
  public:
    CompressedFactors()                          = default;
    CompressedFactors(const CompressedFactors &) = delete;
    CompressedFactors &
    operator=(const CompressedFactors &) = delete;
    virtual ~CompressedFactors()         = default;

    /** Solve in place, for the owned rows of vectors whose entries are of order
     * one or less. */
    virtual void
    solve(View<Complex> x, bool transposed) = 0;

    /** On this rank. Not collective. */
    virtual std::size_t
    bytes() const = 0;

    /** The unknowns that the last level has left, over all ranks. */
    GlobalIndex top_size = 0;
  };

  /**
   * Couplings below the @p tolerance are dropped; with 0 the factors are exact.
   * On several ranks, @p top_factors will hold what none can eliminate alone.
   */
  std::unique_ptr<CompressedFactors>
  make_compressed_factors(const MatrixShare        &matrix,
                          double                    tolerance,
                          const LocalSolverOptions &top_options,
                          const MemoryBudget       &budget,
                          GlobalFactors            &top_factors);
} // namespace gosm::internal

#endif
