#ifndef GOSM_WHOLE_WHOLE_METHOD_H
#define GOSM_WHOLE_WHOLE_METHOD_H

#include <compression/compressed_factors.h>
#include <krylov/method.h>
#include <whole/whole_analysis.h>

namespace gosm::internal
{
  /** A x = b as R A C q = R b, whose residual no scaling of A distorts. Its
   * preconditioner is left open. */
  class BalancedEquation : public FactorizedMethod
  {
  public:
    BalancedEquation(const System &system, const Balance &balance)
      : system(system)
      , balance(balance)
    {}

    void
    reduce(Vectors &y, Vectors &b) override;

    void
    apply(Vectors &product, const Vectors &q) override;

    void
    expand(Vectors &x, const Vectors &q, const Vectors &b) override;

    void
    transpose() override
    {}

    void
    report(Statistics &statistics) override;

  protected:
    const System  &system;
    const Balance &balance;

  private:
    /** What the columns of R b were divided by. */
    std::vector<double> lengths;
    Vectors             image;
  };

  /** Multiply or divide each of the leading rows of @p x by its factor. */
  void
  scale_rows(View<Complex> x, const std::vector<Complex> &factors);

  void
  unscale_rows(View<Complex> x, const std::vector<Complex> &factors);

  /** What building a method on the whole matrix takes. */
  struct WholeIngredients
  {
    /** That of the residuals; it need not be the matrix's. */
    const System         &system;
    const Balance        &balance;
    const BalancedMatrix &matrix;
    WholeAnalysis        &analysis;
    /** The matrix's local entries. */
    Triplets                        entries;
    const std::vector<Coordinates> &points;
    LocalSolverOptions              options;
    const MemoryBudget             &budget;
    /** They will hold what the ranks factorise together. */
    GlobalFactors &factors;
  };

  /** Exact or compressed factors, by the @p recipe. Collective. */
  std::unique_ptr<FactorizedMethod>
  make_whole_method(const Recipe &recipe, WholeIngredients ingredients);
} // namespace gosm::internal

#endif
