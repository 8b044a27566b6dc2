#ifndef GOSM_COARSE_COARSE_PROBLEM_H
#define GOSM_COARSE_COARSE_PROBLEM_H

#include <decomposition/decomposition.h>
#include <direct/global_factors.h>

namespace gosm::internal
{
  /**
   * The equation Σ QᵀN Q c = Σ Qᵀl for the coarse values. Each of these is
   * named by one unknown of its face or wire, so that a second Skeleton numbers
   * them and is the map Q. Everything is collective.
   */
  class CoarseProblem
  {
  public:
    /** The traces of the @p names are each subdomain's coarse values. */
    CoarseProblem(const Layout                 &unknowns,
                  const std::vector<Subdomain> &names,
                  GlobalFactors                &factors);

    /** Uses up each subdomain's N. The @p points are those of the unknowns. */
    template <typename Number>
    void
    factorize(std::vector<Matrix<Number>>     matrices,
              bool                            symmetric,
              const std::vector<Coordinates> &points,
              const LocalSolverOptions       &options,
              const MemoryBudget             &budget);

    /** Replace the subdomains' loads by their coarse values. */
    void
    solve(Vectors &by_subdomain);

  private:
    const std::vector<bool> is_name;

  public:
    const Skeleton numbering;
    GlobalFactors &factors;

  private:
    Vectors values;
  };
} // namespace gosm::internal

#endif
