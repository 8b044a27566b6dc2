#ifndef GOSM_KRYLOV_FLEXIBLE_GMRES_H
#define GOSM_KRYLOV_FLEXIBLE_GMRES_H

#include <gosm/options.h>

#include <base/memory.h>
#include <krylov/deflation_space.h>
#include <krylov/method.h>

#include <deque>

namespace gosm::internal
{
  /**
   * Restarted flexible GMRES for F q = y, in the adaptive simpler form of
   * Jiránek and Rozložník: it keeps directions Z with F Z = C R, where C is
   * orthonormal and R triangular. As that holds for any y, the directions of
   * one cycle deflate the next, and the slowest of them all later solves, which
   * must therefore have the same F. The columns are independent systems that
   * advance together, to share the local solves.
   */
  class FlexibleGmres
  {
  public:
    using Operator = std::function<void(Vectors &dst, const Vectors &src)>;

    /** @p operators_agree: they follow whatever may throw by an agree(). */
    FlexibleGmres(const Communicator     &communicator,
                  const IterationOptions &options,
                  const MemoryBudget     &budget,
                  const bool              operators_agree)
      : comm(communicator)
      , options(options)
      , budget(budget)
      , operators_agree(operators_agree)
      , recycled(communicator)
    {}

    /** From q = 0, until the monitor says so or a restart gains nothing.
     * Collective. */
    void
    solve(const Operator    &f,
          const Operator    &preconditioner,
          Vectors           &q,
          const Vectors     &y,
          const StepMonitor &monitor,
          Start              start);

    /** Drop all directions, as F has changed. */
    void
    forget()
    {
      length = 0;
      recycled.clear();
    }

    Index
    deflation_size() const
    {
      return recycled.size();
    }

  private:
    /** One column each of Z, C and R, and the share of that image in y. */
    struct Step
    {
      Vectors direction;
      Vectors image;
      Vectors triangle;
      Vectors share;
      /**
       * For the first column: the first step of its cycle, its share then, and
       * the factor on the residual that it started from, or 0 for an image.
       */
      unsigned int cycle_start = 0;
      Complex      first_share;
      double       source_factor = 0;
    };

    /** Move what is worth keeping from the last solve's steps to `recycled`. */
    void
    recycle();

    /** Allocate the next step. An agree() has to follow before any
     * without_agreement. */
    void
    make_room();

    /**
     * Whether the basis grows on where a restart is due after @p n_steps. They
     * have brought the @p reduction, their last stretch the @p recent one.
     */
    bool
    postpones_restart(unsigned int n_steps,
                      double       reduction,
                      double       recent) const;

    /**
     * The products of the first @p n images, of the residual and of @p w itself
     * with w, and then the residual's square, in one reduction.
     */
    Vectors
    products_with(const Vectors &w, unsigned int n) const;

    /** Take from the residual what the kept images explain. */
    void
    deflate();

    /** Add a step, and update the residual, its norms and `stagnates`. Returns
     * whether every unsolved column has gained a new image. */
    bool
    extend_basis(const Operator &f, const Operator &preconditioner);

    /** q += Z R⁻¹ times the shares. */
    void
    add_solution(Vectors &q) const;

    /** y += Σ coefficients[i] steps[i].*vectors, in one column. */
    void
    add_combination(Vectors &y,
                    Index    column,
                    Vectors Step::             *vectors,
                    const std::vector<Complex> &coefficients) const;

    const Communicator    &comm;
    const IterationOptions options;
    const MemoryBudget    &budget;
    const bool             operators_agree;
    DeflationSpace         recycled;
    unsigned int           cycle_start = 0;
    /** Those beyond `length` are only storage. */
    std::deque<Step>    steps;
    unsigned int        length = 0;
    Vectors             residual;
    std::vector<double> norms;
    /** Whether the last step has left a column's residual nearly as it was. */
    std::vector<bool> stagnates;
  };
} // namespace gosm::internal

#endif
