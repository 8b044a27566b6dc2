#ifndef GOSM_STRATEGY_STRATEGY_H
#define GOSM_STRATEGY_STRATEGY_H

#include <strategy/application.h>
#include <strategy/method_builder.h>
#include <strategy/subdomain_choice.h>
#include <strategy/sweep.h>

namespace gosm::internal
{
  /**
   * Sets up the first method that Resorts names, and goes on to the next when
   * one fails or crawls. It writes what happens into the Statistics. Everything
   * is collective.
   */
  class Strategy
  {
  public:
    Strategy(const Communicator &communicator, Statistics &statistics);

    /**
     * @p options_fingerprint is of all @p options but the wavenumber. In a
     * sweep, the method waits for a solve that needs it, and so does @p
     * on_phase_end.
     */
    void
    set_up(Problem                 problem,
           const Options          &options,
           std::uint64_t           options_fingerprint,
           MethodBuilder::PhaseEnd on_phase_end);

    /** Free what belongs to one matrix. Never within a guard. */
    void
    forget_matrix();

    /** A method that was wanted next, and its bytes over all ranks. */
    struct Shortage
    {
      Method method;
      double bytes;
    };

    struct Outcome
    {
      Ending              ending   = Ending::converged;
      unsigned int        n_steps  = 0;
      unsigned int        n_cycles = 0;
      std::vector<double> history;
      /** Set if a solve has failed for lack of memory for the next resort. */
      std::optional<Shortage> shortage;
    };

    /** Clear the figures of the last solve, and turn to A or to Aᵀ. */
    void
    start_solve(bool transposed);

    /** Turn to a direct solve if it is faster for so many @p n_sources. */
    void
    prepare_for(Index n_sources);

    /** Improve @p x, which the user will store in the precision @p storage. */
    Outcome
    solve(Vectors               &x,
          const Vectors         &b,
          Precision              storage,
          dealii::SolverControl &control);

    /** x ≈ A⁻¹ b, as a preconditioner. */
    Outcome
    apply(Vectors &x, const Vectors &b, const Applications::Effort &effort);

    /** The method, set up now if it has waited or a change has freed it. */
    FactorizedMethod &
    method();

    /** Null if a failed change has freed it. Not collective. */
    FactorizedMethod *
    present_method() const
    {
      return builder->method();
    }

    const SplitSystem &
    system() const
    {
      return builder->system;
    }

    // Members refer to those above them, so the order matters.
    std::optional<MemoryBudget> budget;
    SubdomainChoice             subdomains;

  private:
    static constexpr double no_step_limit =
      std::numeric_limits<double>::infinity();

    static void
    ignore_phase(Phase /*phase*/)
    {}

    /** A failure that another method might not have. */
    struct Failure
    {
      Ending             ending;
      std::exception_ptr error;
    };

    /** In a sweep, whether the last matrix's models and pattern are kept. */
    bool
    refill(const Problem &problem);

    /** Set up the first method that can be, or throw what stopped the first. */
    void
    build_first();

    /** Factorise the whole matrix if a sweep has saved up for that. */
    void
    invest();

    /** Go from method to method until the @p refinement is done. */
    Ending
    iterate_with_methods(Refinement &refinement);

    /** Run @p action, and let all ranks know whether it has so failed. */
    std::optional<Failure>
    failure_of(const std::function<void()> &action) const;

    /** Set up the @p next plan, or else leave it and free its remains. */
    std::optional<Failure>
    try_to_build(const Plan &next, const MethodBuilder::PhaseEnd &on_phase_end);

    /** Whether the @p next plan is forecast to fit, once this one is freed. */
    bool
    fits(const Plan &next);

    Alternatives
    alternatives();

    /** Run the method's @p work, whose steps @p count_steps then tells. */
    Verdict
    attempt(const std::function<Verdict()>      &work,
            const std::function<unsigned int()> &count_steps);

    /** Returns whether there is a method to go on with after the @p verdict. */
    bool
    change_method(const Verdict &verdict, double steps_allowed);

    std::optional<Shortage>
    find_shortage();

    void
    log(const Plan &tried, unsigned int n_steps, Ending ending);

    const Communicator          &comm;
    Statistics                  &statistics;
    std::optional<GlobalFactors> global_factors;
    Sweep                        sweep;
    SweepOptions                 sweep_options;
    MethodBuilder::PhaseEnd      end_phase;
    /** Whether no method has been set up for this matrix yet. */
    bool is_waiting = false;
    /** Whether the global factors are those of A, and have solved. */
    bool                         has_whole_factors = false;
    std::optional<MethodBuilder> builder;
    std::optional<ResidualNorm>  residual_norm;
    std::optional<Resorts>       resorts;
    Plan                         plan;
    Applications                 applications;
    std::size_t                  n_set_up_attempts = 0;

    /** What has worked where the first method did not. */
    struct Lesson
    {
      std::uint64_t options_fingerprint = 0;
      double        wavenumber          = 0;
      Plan          plan;
    };

    /** The present problem's circumstances, with no plan. */
    Lesson                circumstances;
    std::optional<Lesson> lesson;
    /** Those for which the builder has made its models. */
    Lesson of_models;
    /** Whether the last solve was one of a sweep that needed no method. */
    bool was_spared = false;
  };
} // namespace gosm::internal

#endif
