#ifndef GOSM_STRATEGY_METHODS_H
#define GOSM_STRATEGY_METHODS_H

#include <refinement/gmres_driver.h>
#include <schwarz/subdomain_models.h>
#include <system/split_system.h>
#include <whole/whole_method.h>

namespace gosm::internal
{
  /**
   * One matrix in the forms that the methods need, and the one method that is
   * set up for it. Everything is collective.
   */
  class Methods
  {
  public:
    using PhaseEnd = std::function<void(Phase)>;

    /** The @p factors and the @p analysis outlast the matrix. */
    Methods(const Options        &options,
            const ProblemSummary &summary,
            const MemoryBudget   &budget,
            GlobalFactors        &factors,
            WholeAnalysis        &analysis);

    /** Take the matrix as it is, which is all that the algebraic methods need.
     */
    void
    read_whole(const Problem &problem);

    /** Split it among subdomains by a model of the waves, for the Schwarz
     * method and balancing. */
    void
    read_split(const Problem  &problem,
               Decomposition  &decomposition,
               const PhaseEnd &end_phase);

    /**
     * Take the matrix of a @p problem on the same cells, and keep the models.
     * If that returns false, this object is of no more use.
     */
    bool
    refill(const Problem &problem);

    /** Order the whole matrix, so that forecasts are exact. */
    void
    analyze();

    /** What can be built now, or may follow the @p present offer. Not
     * collective. */
    std::vector<Offer>
    offers(const std::optional<Offer> &present = {}) const;

    /** Replace the method. If that throws, release() has to follow. */
    void
    build(const Recipe &recipe, const PhaseEnd &end_phase);

    void
    release();

    /** Null after release(). Not collective, like the rest. */
    FactorizedMethod *
    method() const
    {
      return factorized.get();
    }

    /** The one that residuals come from. */
    System &
    system()
    {
      return split ? static_cast<System &>(*split) : *whole;
    }

    /** Null unless the matrix is split. */
    const Decomposition *
    decomposition() const
    {
      return split ? &split->decomposition : nullptr;
    }

    const Options        options;
    const ProblemSummary summary;
    /** Of the two methods on subdomains, the one that the split is made for. */
    Method                         wave_method = Method::schwarz;
    std::shared_ptr<const Balance> balance;
    FactorForecast                 forecast;
    std::optional<GmresDriver>     driver;

  private:
    void
    find_balance(const Problem &problem);

    /** Make the whole matrix and its entries, as far as they are missing. */
    void
    prepare_whole(Precision precision);

    const MemoryBudget &budget;
    GlobalFactors      &factors;
    WholeAnalysis      &analysis;

    std::shared_ptr<const Layout> layout;
    std::optional<SplitSystem>    split;
    Decomposition                *subdomains = nullptr;
    SubdomainModels               models;

    std::unique_ptr<WholeSystem>  whole;
    std::vector<Coordinates>      points;
    std::optional<BalancedMatrix> balanced;
    std::optional<Triplets>       entries;

    std::unique_ptr<FactorizedMethod> factorized;
  };
} // namespace gosm::internal

#endif
