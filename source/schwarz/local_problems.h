#ifndef GOSM_SCHWARZ_LOCAL_PROBLEMS_H
#define GOSM_SCHWARZ_LOCAL_PROBLEMS_H

#include <base/memory.h>
#include <parallel/threads.h>
#include <schwarz/impedance.h>
#include <system/split_system.h>

namespace gosm::internal
{
  /**
   * The local problems u = (A - i z BᵀTB)⁻¹ (Bᵀq + l) of this rank's
   * subdomains. A layer impedance enters with its inner unknowns appended to
   * the subdomain's.
   *
   * A stands for Q A Q and l for Q l, with a diagonal Q that turns the diagonal
   * of A from its @p angles towards the positive axis.
   *
   * A load is a residual of the user's system with its ghosts. Each subdomain
   * takes the part D of it, and gives the part D of its solution.
   */
  class LocalProblems
  {
  public:
    LocalProblems(const SplitSystem         &system,
                  const Scaling             &scaling,
                  const Impedance           &impedance,
                  const std::vector<double> &weights,
                  Complex                    z,
                  const std::vector<double> &angles);

    /**
     * Order the unknowns where the subdomains have no order yet, and
     * factorise, unless the factors and @p other_bytes would not fit.
     */
    void
    factorize(Decomposition            &decomposition,
              const LocalSolverOptions &options,
              const MemoryBudget       &budget,
              std::size_t               other_bytes);

    /** Change between A and Aᵀ, on the same factors. */
    void
    transpose();

    /** u = B (A - i z BᵀTB)⁻¹ Bᵀ q, for subdomain @p j. */
    void
    respond(Index j, View<Complex> u, View<const Complex> q) const;

    /** The same for all subdomains. Collective, like the next two. */
    void
    respond(Vectors &u, const Vectors &q) const;

    /** The traces u = B (A - i z BᵀTB)⁻¹ l. */
    void
    respond_to_load(Vectors &u, const Vectors &load) const;

    /** The averaged solution, in the user's scale, on the owned unknowns. */
    void
    solve(Vectors &solution, const Vectors &q, const Vectors &load) const;

    /** The q for which the local solutions are @p x, which solves for @p load.
     */
    Vectors
    traces_of(const Vectors &x, const Vectors &load) const;

    std::size_t
    factor_bytes() const;

    std::size_t
    bytes_per_step() const;

    unsigned int
    n_retries() const;

    /** The calls of respond() for all subdomains, and their wall time. */
    struct Timing
    {
      std::uint64_t n_responses = 0;
      double        seconds     = 0;
    };

    mutable Timing timing;

  private:
    struct Local
    {
      std::unique_ptr<SparseFactors> factors;
      /** The dense response, in one of the two precisions, or in none. */
      Matrix<SingleComplex> single_response;
      Vectors               double_response;
    };

    void
    assemble(Index j, Precision precision, Triplets &matrix) const;

    /** Analyse each pattern once, and return what the factors will take. */
    SparseFactors::Estimate
    analyze(Decomposition &decomposition, const LocalSolverOptions &options);

    /** Subdomain @p j's part of the load, in this thread's work vectors. */
    Vectors &
    gather_load(Index j, const Vectors &load) const;

    const SplitSystem         &system;
    const Skeleton            &skeleton;
    const Scaling             &scaling;
    const Impedance           &impedance;
    const std::vector<double> &weights;
    const Complex              z;
    /** Q, for each trace; in the method's time convention. */
    std::vector<Complex> turns;
    std::vector<Local>   locals;

    struct Scratch
    {
      Vectors               work;
      Matrix<SingleComplex> single_q;
      Matrix<SingleComplex> single_u;
    };

    mutable PerThread<Scratch> scratch;
  };
} // namespace gosm::internal

#endif
