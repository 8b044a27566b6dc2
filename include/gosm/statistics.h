#ifndef GOSM_STATISTICS_H
#define GOSM_STATISTICS_H

#include <gosm/options.h>

#include <cstddef>
#include <cstdint>
#include <ostream>
#include <string>
#include <vector>

namespace gosm
{
  /** The phases of initialize(), in order, and then the solve. */
  enum class Phase
  {
    /** Reading mesh and matrix, partitioning and numbering. */
    decomposition,
    /** The subdomains' matrices. */
    assembly,
    /** The impedances and the exchange operator of the Schwarz method. */
    impedance,
    /** Ordering and factorising the local problems. */
    factorization,
    /** The coarse basis, its matrix and its factors. */
    coarse_space,
    /** The last solve. */
    solve
  };

  /** A name for @p phase, for printing. */
  std::string
  to_string(Phase phase);

  /** The ways in which gosm solves a system. */
  enum class Method
  {
    /** The generalized optimized Schwarz method. */
    schwarz,
    /** The factors of the whole matrix, under a few steps of GMRES. */
    direct,
    /** Never reported: `compression` serves in its place. */
    direct_low_rank,
    /** Balancing domain decomposition by constraints (BDDC). */
    balancing,
    /** In a sweep, a combination of the solutions that it has kept. */
    earlier_solutions,
    /** In a sweep, GMRES on the factors of the whole of an earlier matrix. */
    earlier_factors,
    /** GMRES on a factorisation with compressed faces. */
    compression
  };

  /** A name for @p method, for printing: one word. */
  std::string
  to_string(Method method);

  /** How the work of one method on a solve ended. */
  enum class Ending
  {
    /** The tolerance, or the preconditioner's reduction, was reached. */
    converged,
    /** The residual fell so slowly that the next method was cheaper. */
    too_slow,
    /** The residual stopped falling. */
    stalled,
    /** The residual grew, or became NaN. */
    diverged,
    /** A factorisation, the modes or the exchange failed. */
    broke_down,
    /** The method would not fit in the memory limit. */
    out_of_memory,
    /** The SolverControl, or the preconditioner's `max_steps`, ended it. */
    out_of_steps,
    /** The residual reached the level of rounding errors. */
    at_rounding_level
  };

  /** A few words for @p ending, for printing. */
  std::string
  to_string(Ending ending);

  /** One method that was tried. */
  struct Attempt
  {
    Method       method    = Method::schwarz;      ///< Which method.
    Precision    precision = Precision::automatic; ///< Of its factors.
    unsigned int n_subdomains =
      0; ///< Over all ranks; 1 if it works on the whole matrix.
    unsigned int steps  = 0;                 ///< Its outer steps.
    Ending       ending = Ending::converged; ///< Why it was left.
  };

  /** A line about @p attempt, for printing. */
  std::string
  to_string(const Attempt &attempt);

  /** What one phase cost. */
  struct PhaseStatistics
  {
    Phase       phase   = Phase::decomposition; ///< Which phase.
    double      seconds = 0; ///< Wall time of the slowest rank.
    std::size_t memory  = 0; ///< Resident bytes at its end, over all ranks.
  };

  /** gosm's own messages in a solve, without those inside MUMPS and Trilinos.
   */
  struct Traffic
  {
    std::uint64_t messages   = 0; ///< Point-to-point sends, over all ranks.
    std::uint64_t bytes      = 0; ///< Their payload, over all ranks.
    std::uint64_t reductions = 0; ///< Global reductions.
  };

  /** Figures of the last initialize() and solve. All ranks hold the same. */
  struct Statistics
  {
    /** Complex unknowns, constrained ones included. */
    std::uint64_t n_unknowns = 0;
    /** Subdomains over all ranks; 1 if the matrix was not split. */
    unsigned int n_subdomains = 0;
    /** Unknowns on the skeleton, each counted once. */
    std::uint64_t n_skeleton_unknowns = 0;
    /** The dimension of the coarse space. */
    std::uint64_t coarse_size = 0;
    /** Whether its modes belong to faces, as balancing's always do. */
    bool has_face_modes = false;
    /** Whether all local matrices were factorised as symmetric. */
    bool symmetric = false;
    /** Whether partition, numbering and orderings were kept from before. */
    bool reused_decomposition = false;
    /** The convention in use; automatic after a direct solve, which has none.
     */
    TimeConvention time_convention = TimeConvention::automatic;
    /** The arithmetic of the factors now, after any fall-back. */
    Precision precision = Precision::automatic;
    /** Factorisations that were repeated with a larger workspace. */
    unsigned int workspace_retries = 0;
    /** Bytes in the local factors, over all ranks. */
    std::size_t factor_memory = 0;
    /** Bytes of factors, dense blocks and coarse data that one step reads. */
    std::size_t bytes_per_step = 0;
    /** An estimate, from below, of cond(PL) in the exchange. */
    double exchange_condition = 0;
    /** ε = 2 ((√cond - 1) / (√cond + 1))^k for the cap k; 0 without a cap. */
    double exchange_epsilon = 0;

    /** Outer steps of the last solve. */
    unsigned int outer_steps = 0;
    /** Its conjugate gradient steps, over all exchanges. */
    unsigned int inner_steps = 0;
    /** How often it corrected the solution from a true residual. */
    unsigned int refinement_cycles = 0;
    /**
     * Its residual norm at step 0, 1, ... The first and the last are true, the
     * others may be estimates. For several right-hand sides, the largest.
     */
    std::vector<double> residual_history;
    /** Its communication. */
    Traffic traffic;

    /** Time and memory of each phase that has run. */
    std::vector<PhaseStatistics> phases;

    /** The method that is set up now, and so the one that ended a solve. */
    Method method = Method::schwarz;
    /**
     * The methods of the last solve in their order, which share its outer
     * steps. Those that initialize() could not set up are in front.
     */
    std::vector<Attempt> attempts;
    /** The threads that a rank used; the most of any rank. */
    unsigned int n_threads = 1;
    /** The slowest rank's time in the local solves of the last solve's steps.
     */
    double local_solve_seconds = 0;
    /** The bytes of factors that those read, over all ranks. */
    std::uint64_t local_solve_bytes = 0;
    /** The directions of earlier solves that have deflated the last one. */
    unsigned int deflation_size = 0;
    /** The vectors that a sweep keeps now. */
    unsigned int n_sweep_vectors = 0;

    /**
     * The largest |b - A x| / (|A| |x| + |b|) of any row in the last solve, and
     * so of any field and region. It does not depend on their units.
     */
    double backward_error = 0;

    /**
     * If an assembled matrix was split among subdomains, the share of their
     * traces at which the split is uncertain by over ten times the mass term.
     * It is estimated from a sample, and is 0 if no such split was made.
     */
    double poorly_split_share = 0;
    /**
     * Whether CellMatrices are likely to be faster than the assembled matrix:
     * it was split poorly, or it was kept whole only because it is assembled.
     */
    bool cell_matrices_may_pay = false;

    /** The wall time of @p phase; 0 if it has not run. */
    double
    seconds(Phase phase) const;

    /** Write a summary of a few lines. */
    void
    print(std::ostream &out) const;
  };
} // namespace gosm

#endif
