#ifndef GOSM_STRATEGY_STRATEGY_H
#define GOSM_STRATEGY_STRATEGY_H

#include <refinement/application.h>
#include <strategy/methods.h>
#include <strategy/subdomain_choice.h>
#include <sweep/sweep.h>

namespace gosm::internal
{
  /**
   * Sets up the recipe that the policy names, and asks it again when one fails
   * or crawls. It writes what happens into the Statistics. Everything is
   * collective.
   */
  class Strategy
  {
  public:
    Strategy(const Communicator &communicator, Statistics &statistics);

    /**
     * @p options_fingerprint is of all @p options but the wavenumber. Solves
     * will want about so many @p digits. In a sweep, the method waits for a
     * solve that needs it, and so does @p on_phase_end.
     */
    void
    set_up(Problem           problem,
           const Options    &options,
           std::uint64_t     options_fingerprint,
           double            digits,
           Methods::PhaseEnd on_phase_end);

    /** Free what belongs to one matrix. Never within a guard. */
    void
    forget_matrix();

    struct Outcome
    {
      Ending              ending   = Ending::converged;
      unsigned int        n_steps  = 0;
      unsigned int        n_cycles = 0;
      std::vector<double> history;
      double              backward_error = 0;
      /** Set if a solve has failed for lack of memory for this. */
      std::optional<Offer> shortage;
    };

    /** Clear the figures of the last solve, and turn to A or to Aᵀ. */
    void
    start_solve(bool transposed);

    /** Change the method if another is faster for so many @p n_sources, and
     * those so far. */
    void
    prepare_for(Index n_sources);

    /** Improve @p x, which the user will store in the precision @p storage. */
    Outcome
    solve(Vectors               &x,
          const Vectors         &b,
          Precision              storage,
          Accuracy               accuracy,
          dealii::SolverControl &control);

    /** x ≈ A⁻¹ b, as a preconditioner. */
    Outcome
    apply(Vectors &x, const Vectors &b, const Applications::Effort &effort);

    /** The method, set up now if it has waited or a change has freed it. */
    GmresDriver &
    driver();

    // Members refer to those above them, so the order matters.
    MemoryBudget    budget;
    SubdomainChoice subdomains;

  private:
    const Communicator          &comm;
    Statistics                  &statistics;
    std::optional<GlobalFactors> global_factors;
    WholeAnalysis                analysis;
    Sweep                        sweep;

  public:
    /** Always there after set_up(). */
    std::optional<Methods> methods;

  private:
    /** Fewer never repay other factors by much, and should not wait for a
     * forecast. */
    static constexpr double fewest_solves_to_compare = 4;

    static void
    ignore_phase(Phase /*phase*/)
    {}

    /** A failure that another method might not have. */
    struct Failure
    {
      Ending             ending;
      std::exception_ptr error;
    };

    /** What tells whether one matrix's experience holds for the next. */
    struct Circumstances
    {
      /** Whether only the wavenumber differs, by at most this @p factor. */
      bool
      are_near(const Circumstances &other, double factor) const;

      /** Equal on all ranks, like the wavenumber. */
      std::uint64_t fingerprint = 0;
      double        wavenumber  = 0;
    };

    /** Take the matrix in the form that the first method needs. */
    void
    read(const Problem &problem, std::uint64_t mesh);

    /** Returns whether the waves' model can split the matrix. */
    bool
    try_to_split(const Problem &problem, std::uint64_t mesh);

    /** Run @p action, and let all ranks know whether it has so failed. */
    std::optional<Failure>
    failure_of(const std::function<void()> &action) const;

    /** Mark those @p offers that will not fit once the present method is freed.
     */
    std::vector<Offer>
    with_room_checked(std::vector<Offer> offers) const;

    /** The policy's choice. An algebraic one rests on an analysis. */
    std::optional<Offer>
    choose(const Demand &wanted);

    /** Set up an @p offer, or else note the setback and free its remains. */
    std::optional<Failure>
    try_to_build(const Offer &offer, const Methods::PhaseEnd &on_phase_end);

    /** Set up the first method that can be, or throw what stopped the first. */
    void
    build_first();

    /** Factorise the whole matrix, if a sweep has saved enough to pay for it.
     */
    void
    factorize_for_sweep();

    /** Go from method to method until the @p refinement is done. */
    Ending
    iterate_with_methods(Refinement &refinement, Index n_columns);

    /** @p steps_allowed tells what the control has left. */
    Alternatives
    alternatives(Index n_columns, std::function<double()> steps_allowed);

    /** Run the method's @p work, whose steps @p count_steps then tells. */
    Verdict
    attempt(const std::function<Verdict()>      &work,
            const std::function<unsigned int()> &count_steps);

    /** Returns whether there is a method to go on with after the @p verdict. */
    bool
    change_method(const Verdict &verdict, const Demand &wanted);

    /** After a success, keep its setbacks for later solves and matrices. */
    void
    remember_setbacks();

    /** What one step of the present method costs. */
    double
    cost_of_step() const;

    void
    log(const Recipe &tried, unsigned int n_steps, Ending ending);

    Methods::PhaseEnd end_phase;
    /** Unset until a method has been set up for this matrix. */
    std::optional<Offer> present;
    History              history;
    /** What the last matrix was asked, and what this one has been so far. */
    Demand       demand;
    double       n_solves = 0;
    Applications applications;
    std::size_t  n_set_up_attempts = 0;
    /** Whether the global factors are those of A, and have solved. */
    bool has_whole_factors = false;

    /** This rank's fingerprint of the mesh, and how often any rank's has
     * changed. */
    std::uint64_t last_mesh = 0;
    std::uint64_t n_meshes  = 0;
    Circumstances circumstances;
    /** Those for which the matrix was split. */
    Circumstances of_models;
    /** The setbacks before the last success, which would recur, and when the
     * first was. */
    History       known_setbacks;
    Circumstances of_setbacks;
    /** Whether the last solve was one of a sweep that needed no method. */
    bool has_needed_no_method = false;
  };
} // namespace gosm::internal

#endif
