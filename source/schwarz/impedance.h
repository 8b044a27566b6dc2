#ifndef GOSM_SCHWARZ_IMPEDANCE_H
#define GOSM_SCHWARZ_IMPEDANCE_H

#include <base/memory.h>
#include <base/sparse.h>
#include <decomposition/decomposition.h>
#include <direct/packed_symmetric.h>
#include <schwarz/subdomain_models.h>

namespace gosm::internal
{
  /**
   * One subdomain's impedance T_j: the Schur complement, onto its first
   * n_traces() unknowns, of a sparse positive definite matrix H. For the
   * surface impedances H has no other unknowns, and T_j = H.
   */
  class LocalImpedance
  {
  public:
    /** The @p matrix must outlive this. @p points tell where its unknowns lie.
     */
    LocalImpedance(const Csr<double>        &matrix,
                   std::vector<Coordinates>  points,
                   Index                     n_traces,
                   const LocalSolverOptions &solver_options);

    /** The impedance of another @p matrix on the same unknowns. */
    LocalImpedance
    with_matrix(const Csr<double> &matrix) const
    {
      return {matrix, points, n_outer, options};
    }

    enum class Operation
    {
      vmult,
      solve
    };

    /** An analysed factorisation, if one is still needed, and its cost. */
    struct Plan
    {
      std::unique_ptr<SparseFactors> factors;
      SparseFactors::Estimate        bytes;
    };

    Plan
    plan(Operation operation) const;

    /** Carry out the @p plan, after which the @p operation is available. */
    void
    prepare(Operation operation, Plan plan);

    /** dst = T_j src. */
    void
    vmult(View<Complex> dst, View<const Complex> src) const;


    /** dst = T_j⁻¹ src. The two may be the same. */
    void
    solve(View<Complex> dst, View<const Complex> src) const;


    const Csr<double> &
    extended() const
    {
      return h;
    }

    Index
    n_traces() const
    {
      return n_outer;
    }

    Index
    n_inner() const
    {
      return h.n_rows() - n_outer;
    }

    const std::vector<Coordinates> points;

  private:
    /** The block of H that the @p operation inverts. */
    Triplets
    block_for(Operation operation) const;

    bool
    is_kept_dense() const;

    const Csr<double>             &h;
    Index                          n_outer;
    LocalSolverOptions             options;
    std::unique_ptr<SparseFactors> inner_factors;
    std::unique_ptr<SparseFactors> all_factors;
    /** A small layer impedance is quicker to apply as a dense matrix. */
    std::optional<PackedSymmetric> dense;
    std::optional<PackedSymmetric> dense_inverse;
    mutable Vectors                extension;
    mutable Vectors                product;
  };

  /** T = diag(T_j), on multi-trace vectors. Nothing here communicates. */
  struct Impedance
  {
    Impedance(const Decomposition      &decomposition,
              const SubdomainModels    &models,
              const LocalSolverOptions &options,
              const MemoryBudget       &budget);

    /** With no blocks yet. */
    Impedance(const Skeleton &skeleton, const MemoryBudget &budget)
      : skeleton(skeleton)
      , budget(budget)
    {}

    /** Factorise for an @p operation, unless that is done or would not fit. */
    void
    prepare(LocalImpedance::Operation operation);

    void
    vmult(Vectors &dst, const Vectors &src) const;

    /** vectors = T⁻¹ vectors. */
    void
    solve(Vectors &vectors) const;


    const Skeleton             &skeleton;
    const MemoryBudget         &budget;
    std::vector<LocalImpedance> blocks;
  };
} // namespace gosm::internal

#endif
