#ifndef GOSM_KRYLOV_FLEXIBLE_GMRES_H
#define GOSM_KRYLOV_FLEXIBLE_GMRES_H

#include <gosm/internal/least_squares.h>
#include <gosm/options.h>

#include <base/memory.h>
#include <krylov/approximate_inverse.h>
#include <parallel/communicator.h>

#include <deque>

namespace gosm::internal
{
  /**
   * Restarted flexible GMRES for F q = y on multi-trace vectors. The columns
   * are independent systems that advance together, to share the local solves.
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
    {}

    /** From q = 0, until the monitor says so or a restart gains nothing.
     * Collective. */
    void
    solve(const Operator    &f,
          const Operator    &preconditioner,
          Vectors           &q,
          const Vectors     &y,
          const StepMonitor &monitor);

  private:
    /** Allocate for step @p j. An agree() has to follow before any
     * without_agreement. */
    void
    make_room(unsigned int j, const Vectors &like);

    /**
     * Whether a basis of @p length grows on where a restart is due. It has
     * brought the @p reduction, of which its last stretch the @p recent one.
     */
    bool
    postpones_restart(unsigned int length,
                      double       reduction,
                      double       recent) const;

    /** Start a basis from the first vector; returns its columns' norms. */
    std::vector<double>
    start_basis();

    /** Returns the new residual norms. */
    std::vector<double>
    extend_basis(const Operator &f,
                 const Operator &preconditioner,
                 unsigned int    j,
                 bool            twice);

    /**
     * One pass of classical Gram-Schmidt on basis vector @p j, with one
     * reduction. Returns whether it lost most of some column's length.
     */
    bool
    orthogonalize(unsigned int j, Vectors &hessenberg);

    const Communicator       &comm;
    const IterationOptions    options;
    const MemoryBudget       &budget;
    const bool                operators_agree;
    std::deque<Vectors>       basis;
    std::deque<Vectors>       directions;
    std::vector<LeastSquares> problems;
    Vectors                   products;
  };
} // namespace gosm::internal

#endif
