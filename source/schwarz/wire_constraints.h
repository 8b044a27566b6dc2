#ifndef GOSM_SCHWARZ_WIRE_CONSTRAINTS_H
#define GOSM_SCHWARZ_WIRE_CONSTRAINTS_H

#include <coarse/coarse_problem.h>
#include <schwarz/impedance.h>

namespace gosm::internal
{
  /**
   * Turns the exchange's Neumann-Neumann preconditioner into a balancing one,
   * which keeps the wires continuous: the unknowns that more than two
   * subdomains share. Everything is collective.
   */
  class WireConstraints
  {
  public:
    /** What the problem on the wires is set up from, and where it is kept. */
    struct Context
    {
      const Layout        &unknowns;
      const Decomposition &decomposition;
      LocalSolverOptions   options;
      GlobalFactors       &factors;
    };

    /** The @p impedance must be prepared to solve. */
    WireConstraints(const Impedance &impedance, const Context &context);

    /**
     * Change @p traces = T⁻¹ f to those that minimise the same energy among
     * all whose copies agree on the wires.
     */
    void
    enforce(Vectors &traces);

  private:
    struct Local
    {
      /** The traces on wires, which C picks. */
      std::vector<Index> wires;
      /** Ψ and N. */
      Vectors basis;
      Vectors matrix;
    };

    /** Returns the unknowns on each subdomain's wires. */
    std::vector<Subdomain>
    find_wires(const Decomposition &decomposition);

    const Skeleton    &skeleton;
    std::vector<Local> locals;
    CoarseProblem      problem;
    Vectors            on_wires;
    Vectors            values;
  };
} // namespace gosm::internal

#endif
