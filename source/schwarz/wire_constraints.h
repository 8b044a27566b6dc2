#ifndef GOSM_SCHWARZ_WIRE_CONSTRAINTS_H
#define GOSM_SCHWARZ_WIRE_CONSTRAINTS_H

#include <coarse/coarse_problem.h>
#include <schwarz/impedance.h>

namespace gosm::internal
{
  /**
   * The inverse of T among the traces that are continuous on the wires, the
   * unknowns that more than two subdomains share. In place of T⁻¹, it turns the
   * Neumann-Neumann preconditioner into a balancing one. All is collective.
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

    WireConstraints(const Impedance &impedance, const Context &context);

    /** Replace the fluxes @p vectors by their traces of least energy. */
    void
    solve(Vectors &vectors);

  private:
    struct Local
    {
      /** The traces on wires. */
      std::vector<Index> wires;
      /** The impedance's sparse matrix, with the wires cut loose. */
      Csr<double> held_matrix;
      /** Ψ. */
      Vectors basis;
    };

    /** Returns the unknowns on each subdomain's wires. */
    std::vector<Subdomain>
    find_wires(const Decomposition &decomposition);

    /** Set up Ψ from the impedance @p block, and return N. */
    Vectors
    set_up_basis(Index j, const LocalImpedance &block);

    /** vectors = G vectors, on subdomain @p j. */
    void
    solve_off_wires(Index j, View<Complex> vectors) const;

    const Skeleton    &skeleton;
    std::vector<Local> locals;
    Impedance          held;
    CoarseProblem      problem;
    Vectors            values;
  };
} // namespace gosm::internal

#endif
