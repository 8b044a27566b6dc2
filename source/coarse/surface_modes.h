#ifndef GOSM_COARSE_SURFACE_MODES_H
#define GOSM_COARSE_SURFACE_MODES_H

#include <base/sparse.h>

namespace gosm::internal
{
  /** The pencil K v = λ M v of a subdomain's surface, with λ in units of κ². */
  struct SurfacePencil
  {
    Csr<double> stiffness;
    Csr<double> mass;
    /** By Weyl's law, about this times λ^exponent eigenvalues lie below λ. */
    double mode_density = 0;
    double exponent     = 1;
  };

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
