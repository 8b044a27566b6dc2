#ifndef GOSM_OPERATORS_SURFACE_MODES_H
#define GOSM_OPERATORS_SURFACE_MODES_H

#include <impedance/surface.h>

namespace gosm::internal
{
  struct ModeSelection
  {
    /** Keep the modes with a surface wavenumber up to bound κ, */
    double bound = 0;
    /** but no fewer than this, */
    Index at_least = 0;
    /** and beyond those, no more than this share of the traces. */
    double largest_share = 1;

    /** The number of modes that Weyl's law predicts. */
    Index
    expected(const SurfacePencil &pencil) const;
  };

  /**
   * Rows of unit length that span, approximately, the low modes of the pencil.
   * A Chebyshev polynomial damps the rest of the spectrum in a random block,
   * and a Rayleigh-Ritz step then picks the modes.
   */
  Matrix<float>
  low_surface_modes(const SurfacePencil &pencil,
                    const ModeSelection &selection);
} // namespace gosm::internal

#endif
