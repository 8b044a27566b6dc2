#ifndef GOSM_KRYLOV_DEFLATION_SPACE_H
#define GOSM_KRYLOV_DEFLATION_SPACE_H

#include <krylov/tall_products.h>

namespace gosm::internal
{
  /**
   * Directions U with orthonormal images C = F U, which all right-hand sides
   * share. As in GCRO-DR (Parks et al., SIAM J. Sci. Comput. 28, 2006), they
   * are harmonic Ritz vectors of earlier solves, and GMRES then works on what
   * is orthogonal to C. Everything is collective.
   */
  class DeflationSpace
  {
  public:
    explicit DeflationSpace(const Communicator &communicator)
      : comm(communicator)
    {}

    /** Not collective, like the next. */
    Index
    size() const
    {
      return images.cols();
    }

    void
    clear()
    {
      directions = images = {};
    }

    /** Move what C explains of the @p residual of F q = y into @p q. */
    void
    correct(Vectors &q, Vectors &residual) const;

    /** Make an @p image orthogonal to C, and keep it its @p direction's. */
    void
    orthogonalize(Vectors &direction, Vectors &image) const;

    /** Steps with Z = M V and F Z = C R, for one right-hand side. */
    struct Steps
    {
      /** R, and CᴴV. */
      Vectors triangle;
      Vectors sources;
      /** The columns of Z and of C. */
      Index                        n_rows = 0;
      std::vector<const Complex *> directions;
      std::vector<const Complex *> images;
    };

    /** Add at most @p most vectors, for the eigenvalues of F M nearest zero. */
    void
    learn_from(const Steps &steps, Index most);

  private:
    /** Returns the coefficients of what it has taken from the @p vectors. */
    Vectors
    project(Vectors &vectors) const;

    const Communicator &comm;
    Vectors             directions;
    Vectors             images;
  };
} // namespace gosm::internal

#endif
