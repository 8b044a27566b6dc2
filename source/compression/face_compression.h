#ifndef GOSM_COMPRESSION_FACE_COMPRESSION_H
#define GOSM_COMPRESSION_FACE_COMPRESSION_H

#include <compression/schur_block.h>

namespace gosm::internal
{
  /**
   * Give each glob p of a @p level a basis in which its block is the identity,
   * and in which most unknowns f couple to the rest by less than the @p
   * tolerance ε. Then eliminate those from the @p blocks. Their couplings to
   * the kept unknowns s stay in the factor, but not the update A_sf A_fs, which
   * is below ε². Collective.
   *
   * This is sparsified nested dissection (Cambier et al., SIAM J. Matrix Anal.
   * Appl. 41, 2020) in the second-order form of Klockiewicz et al. (2020).
   */
  template <typename Number>
  std::unique_ptr<Stage<Number>>
  compress_faces(const CompressionContext<Number> &context,
                 const Hierarchy                  &hierarchy,
                 const Hierarchy::Level           &level,
                 double                            tolerance,
                 std::vector<SchurBlock<Number>>  &blocks);
} // namespace gosm::internal

#endif
