#ifndef GOSM_TESTS_SUPPORT_REGIONS_H
#define GOSM_TESTS_SUPPORT_REGIONS_H

#include <support/problem.h>

// Errors in each field and region, which a norm of the whole would hide.
namespace tests
{
  using ComplexVector = dealii::Vector<Complex>;
  using ComplexMatrix = dealii::SparseMatrix<Complex>;
  using Region        = std::function<bool(const Position &)>;

  /**
   * For each unknown 2 f + r, where f is its field, and r is 1 if one of its
   * cells lies in the @p region. Collective.
   */
  template <int dim>
  std::vector<unsigned int>
  parts_of(const Problem<dim> &problem, const Region &region);

  /** The largest relative error of any part's unconstrained unknowns. */
  double
  worst_error(const ComplexVector                      &x,
              const ComplexVector                      &exact,
              const std::vector<unsigned int>          &parts,
              const dealii::AffineConstraints<Complex> &constraints);

  /** Hold the unknowns at x = 0 to @p value, by @p penalty times a lumped mass
   * matrix of that wall. Collective. */
  template <int dim>
  void
  penalize_wall(Problem<dim> &problem, double penalty, Complex value);

  /** Refine the cell at the origin so many times. */
  void
  refine_corner(Model &model, unsigned int n_times);

  struct NamedSettings
  {
    std::string name;
    Settings    settings;
  };

  /** Each of the four methods, without a fallback. */
  std::vector<NamedSettings>
  all_methods(unsigned int n_subdomains);
} // namespace tests

#endif
