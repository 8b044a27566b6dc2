#ifndef GOSM_KRYLOV_CONJUGATE_GRADIENTS_H
#define GOSM_KRYLOV_CONJUGATE_GRADIENTS_H

#include <gosm/options.h>

#include <base/sparse.h>
#include <parallel/layout.h>

#include <memory>

namespace gosm::internal
{
  /**
   * Belos's preconditioned conjugate gradients for a real positive definite L
   * on a Layout. Real and imaginary parts are solved for as two real vectors,
   * since Trilinos is rarely built for complex numbers. Everything is
   * collective.
   */
  class ConjugateGradients
  {
  public:
    /**
     * Sets the owned entries of dst, which comes with the size of src. It may
     * change the ghosts of src. What may throw has to be followed by an
     * agreement.
     */
    using Operator = std::function<void(Vectors &dst, Vectors &src)>;

    /** The owned rows of L. Columns beyond the owned ones count into `ghosts`.
     */
    struct Rows
    {
      Csr<double>              entries;
      std::vector<GlobalIndex> ghosts;
    };

    /** A bound on the vectors that Belos and Ifpack2 allocate in a solve. */
    static constexpr std::size_t n_work_vectors = 12;

    explicit ConjugateGradients(const Layout &layout);
    ConjugateGradients(const ConjugateGradients &) = delete;
    ConjugateGradients &
    operator=(const ConjugateGradients &) = delete;
    ~ConjugateGradients();

    void
    set_matrix(Rows rows);

    void
    set_matrix(Operator apply);

    /** Jacobi's, or one of Ifpack2's. They need the rows. */
    void
    set_preconditioner(ExchangePreconditioner kind);

    void
    set_preconditioner(Operator apply);

    /** Stop after @p max_steps (0: never), or at @p tolerance times the rhs. */
    void
    set_stopping_rule(unsigned int max_steps, double tolerance);

    enum class Start
    {
      from_zero,
      from_x
    };

    /** Solve on the owned entries; returns the steps. NaN goes through to x. */
    unsigned int
    solve(Vectors &x, const Vectors &b, Start start);

    /** cond(PL) from the Lanczos matrix of a few steps: a lower bound. */
    double
    estimate_condition();

  private:
    struct State;
    std::unique_ptr<State> state;
  };
} // namespace gosm::internal

#endif
