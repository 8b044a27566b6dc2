#ifndef GOSM_SCHWARZ_RICHARDSON_H
#define GOSM_SCHWARZ_RICHARDSON_H

#include <schwarz/exchange.h>
#include <schwarz/local_problems.h>

namespace gosm::internal
{
  /**
   * The iteration of Claeys and Atchekzai, with the load inside the outgoing
   * traces w, so that no exact exchange is ever needed:
   *
   *     w = q + 2 i z T u,    p ← PCG_k(p, Rᵀw),    q ← (1 - α) q + α w - 2 α T
   * R p.
   *
   * Without recycling the CG starts from zero, not from p.
   */
  struct Richardson
  {
    /** Gets q and its traces u after each step; returns whether to go on. */
    using Monitor = std::function<bool(const Vectors &q, const Vectors &u)>;

    /** From q = 0, whose traces are @p load_traces. Collective. */
    void
    solve(Vectors &q, const Vectors &load_traces, const Monitor &monitor) const;

    const LocalProblems &local_problems;
    const Impedance     &impedance;
    Exchange            &exchange;
    Complex              z;
    double               relaxation;
    bool                 recycle;
  };
} // namespace gosm::internal

#endif
