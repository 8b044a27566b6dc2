#ifndef GOSM_COMPRESSION_JOINING_H
#define GOSM_COMPRESSION_JOINING_H

#include <compression/schur_block.h>
#include <direct/triangular_factors.h>

namespace gosm::internal
{
  /** The blocks of level 0, from what the subtrees have left and from the rest
   * of the matrix. */
  template <typename Number>
  std::vector<SchurBlock<Number>>
  assemble_leaves(const CompressionContext<Number> &context,
                  const Hierarchy                  &hierarchy,
                  const TriangularFactors<Number>  &subtrees,
                  std::vector<Remainder<Number>>    remainders,
                  const Triplets                   &matrix);

  /**
   * Replace the @p blocks by those of the next @p level: add them up, and
   * eliminate what lies in one subdomain alone. Unstable pivots stay.
   */
  template <typename Number>
  std::unique_ptr<Stage<Number>>
  join_blocks(const CompressionContext<Number> &context,
              const Hierarchy::Level           &level,
              std::vector<SchurBlock<Number>>  &blocks,
              NullPivots                       &null_pivots);
} // namespace gosm::internal

#endif
