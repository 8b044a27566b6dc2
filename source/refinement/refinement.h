#ifndef GOSM_REFINEMENT_REFINEMENT_H
#define GOSM_REFINEMENT_REFINEMENT_H

#include <deal.II/lac/solver_control.h>

#include <refinement/iterate.h>
#include <refinement/progress.h>

#include <optional>

namespace gosm::internal
{
  /** Why a method has stopped working on a solve. */
  struct Verdict
  {
    Ending ending = Ending::converged;
    /** Whether the true residual fell far less than the method believed. */
    bool lacks_precision = false;
  };

  /** When a running method gives way. The functions are collective. */
  struct Alternatives
  {
    /** A method that gains eight digits in this many steps is never left. */
    double brisk_steps = 45;
    /** Its rate means little before this step. */
    unsigned int first_verdict = 8;
    /** Takes the steps that it has taken, and those that it still needs. */
    std::function<bool(double, double)> is_cheaper;
    std::function<bool()>               has_more_precision;
  };

  /**
   * Iterative refinement: x += A⁻¹ (b - A x) by a method, in cycles. Only the
   * true residual can declare success, so neither single-precision factors, nor
   * a truncated exchange, nor a wrong wavenumber can falsify the answer.
   * Everything is collective.
   */
  class Refinement
  {
  public:
    /**
     * Checks the @p control, whose bounds complete the @p wanted accuracy, and
     * shows it step 0. Cycles aim at those bounds times the @p depth.
     */
    Refinement(Iterate               &iterate,
               dealii::SolverControl &control,
               Accuracy               wanted,
               double                 depth);

    /** Take one step, to the @p candidate where it is better. */
    void
    offer(const Vectors &candidate);

    /** Set once the control has ended the solve. */
    std::optional<Ending>
    ending() const
    {
      if (state == State::iterate)
        return std::nullopt;
      return state == State::success ? Ending::converged : Ending::out_of_steps;
    }

    /** Go on with one method, until the control is content or the method fails.
     */
    Verdict
    improve(GmresDriver &driver, const Alternatives &alternatives);

    /** Leave the best iterate, and show the control its residual. */
    Ending
    finish(Ending ending);

    unsigned int
    steps_allowed() const
    {
      return control.max_steps() - std::min(n_steps, control.max_steps());
    }

    unsigned int        n_steps  = 0;
    unsigned int        n_cycles = 0;
    std::vector<double> history;

  private:
    using State = dealii::SolverControl::State;

    /** One correction, and what its method believes of it. */
    struct Cycle
    {
      /** The factors by which the residual should have fallen, and has. */
      double estimate  = 0;
      double achieved  = 0;
      bool   met_goal  = false;
      bool   gave_way  = false;
      bool   is_finite = true;
    };

    /** Set `state` to the control's verdict, the same on all ranks. */
    void
    consult(double value);

    /** The control sees the plain residual, but none that contents it too
     * early. */
    void
    consult_on_iterate();

    /** One correction, to the target or as far as the precision carries. */
    Cycle
    run_cycle(GmresDriver &driver, const Alternatives &alternatives);

    /** End a solve whose residual is all rounding errors. */
    Verdict
    polish(GmresDriver &driver);

    /** Whether to leave a method whose residual has to fall by this factor. */
    bool
    gives_way(double shortfall, const Alternatives &alternatives) const;

    const Communicator    &comm;
    Iterate               &iterate;
    dealii::SolverControl &control;
    Accuracy               accuracy;
    const double           depth;
    State                  state           = dealii::SolverControl::iterate;
    double                 first_shortfall = 1;
    bool                   has_started     = false;

    // These belong to the current method.
    Progress progress;
    /** The ratio of the true norm to the method's estimate. */
    double calibration = 1;
  };
} // namespace gosm::internal

#endif
