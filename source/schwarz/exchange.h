#ifndef GOSM_SCHWARZ_EXCHANGE_H
#define GOSM_SCHWARZ_EXCHANGE_H

#include <krylov/conjugate_gradients.h>
#include <schwarz/wire_constraints.h>

namespace gosm::internal
{
  /**
   * The non-local part of the exchange Π = 2 T R L⁻¹ Rᵀ - I: a few conjugate
   * gradient steps on L = RᵀTR. Everything is collective.
   */
  class Exchange
  {
  public:
    using Start = ConjugateGradients::Start;

    /** @p weights is the partition of unity D. */
    Exchange(Impedance                      &impedance,
             const std::vector<double>      &weights,
             const ExchangeOptions          &options,
             const WireConstraints::Context &context);

    /** Use other @p options, whose preconditioner is not automatic. */
    void
    configure(const ExchangeOptions &options);

    void
    set_stopping_rule(const ExchangeOptions &options);

    /** p = PCG_k(start, b), for skeleton vectors. */
    void
    solve(Vectors &p, const Vectors &b, Start start);

    /** b -= L p, on the owned entries. */
    void
    subtract_product(Vectors &b, Vectors &p);

    /** dst = Π src, from a start of zero; exact only without a cap. */
    void
    vmult(Vectors &dst, const Vectors &src);

    double
    estimate_condition();

    /** Conjugate gradient steps so far. */
    unsigned int n_steps = 0;

  private:
    /** dst = L src, subdomain by subdomain. */
    void
    apply_unassembled(Vectors &dst, Vectors &src);

    ConjugateGradients::Rows
    assemble() const;

    Impedance                     &impedance;
    const Skeleton                &skeleton;
    const std::vector<double>     &weights;
    const WireConstraints::Context context;
    std::optional<WireConstraints> wires;
    ConjugateGradients             cg;
    Vectors                        traces;
    Vectors                        fluxes;
    Vectors                        product;
  };

  /** Whether this @p preconditioner inverts T, and needs no assembled L. */
  inline bool
  inverts_impedance(const ExchangePreconditioner preconditioner)
  {
    return preconditioner == ExchangePreconditioner::neumann_neumann ||
           preconditioner == ExchangePreconditioner::balancing;
  }

  /** ε: the least that @p n_steps of the exchange reduce its error by. */
  double
  exchange_epsilon(double condition, unsigned int n_steps);
} // namespace gosm::internal

#endif
