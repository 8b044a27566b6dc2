#include <base/blas.h>
#include <base/fail.h>

#include <strategy/refinement.h>

namespace gosm::internal
{
  namespace
  {
    using dealii::SolverControl;

    /** NaN counts as the largest value. */
    double
    largest(const std::vector<double> &values)
    {
      double result = 0;
      for (const double value : values)
        result = std::isnan(value) || value > result ? value : result;
      return result;
    }

    double
    attainable_reduction(const Precision precision)
    {
      return precision == Precision::single_precision ? 1e-5 : 1e-11;
    }

    /** The reduction to aim for in one cycle, if @p needed is needed in all. */
    double
    cycle_reduction(const double needed, const Precision precision)
    {
      const double attainable = attainable_reduction(precision);
      // A narrow miss would cost a whole cycle more.
      if (needed >= attainable)
        return 0.7 * needed;
      if (needed < 1e-20)
        return attainable;
      // Equal cycles stay furthest from what the precision allows.
      const double n_cycles =
        std::ceil(std::log(needed) / std::log(attainable));
      return std::max(attainable, 0.7 * std::pow(needed, 1 / n_cycles));
    }
  } // namespace

  double
  Refinement::measure(Vectors &x, const Vectors &b)
  {
    system.residual(residual, x, b);
    norms = system.layout.norms(residual);
    return largest(norms);
  }

  Refinement::State
  Refinement::consult(SolverControl &control, const double value)
  {
    history.resize(n_steps + 1, value);
    history[n_steps]  = value;
    const State state = control.check(n_steps, value);
    comm.agree();
    // If one rank's control gives up, say on a signal, all do.
    static_assert(SolverControl::iterate < SolverControl::success &&
                  SolverControl::success < SolverControl::failure);
    return static_cast<State>(comm.max<std::uint64_t>(state));
  }

  bool
  Refinement::correct(Vectors &x, const StepMonitor &monitor)
  {
    for (Index c = 0; c < x.cols(); ++c)
      for (Index u = 0; u < system.layout.n_owned(); ++u)
        residual(u, c) = norms[c] > 0 ? residual(u, c) / norms[c] : 0.;

    const unsigned int first_step = n_steps;
    inverse.correct(correction, residual, monitor);
    n_steps = std::max(n_steps, first_step + 1);
    ++n_cycles;
    if (!std::isfinite(largest(system.layout.norms(correction))))
      return false;
    for (Index c = 0; c < x.cols(); ++c)
      add_scaled(
        system.layout.n_owned(), norms[c], correction.column(c), x.column(c));
    return true;
  }

  bool
  Refinement::run_cycle(Vectors &x, SolverControl &control, const double target)
  {
    const double start = largest(norms);
    const double goal =
      start * cycle_reduction(target / start, inverse.precision());
    estimate = 0;
    correct(x, [&](const std::vector<double> &relative) {
      std::vector<double> absolute = norms;
      for (std::size_t c = 0; c < norms.size(); ++c)
        absolute[c] *= calibration * relative[c];
      estimate = largest(absolute);
      ++n_steps;
      // The last step of a cycle is checked with its true residual instead.
      if (!(estimate > goal && estimate < 1e10 * start) ||
          n_steps >= control.max_steps())
        {
          comm.agree();
          return false;
        }
      return consult(control,
                     std::max(estimate, std::nextafter(target, start))) ==
             SolverControl::iterate;
    });
    return estimate <= goal;
  }

  Refinement::Outcome
  Refinement::solve(Vectors &x, const Vectors &b, SolverControl &control)
  {
    const auto *const relative_control =
      dynamic_cast<const dealii::ReductionControl *>(&control);
    const double reduction =
      relative_control != nullptr ? relative_control->reduction() : 0.;
    if (!comm.is_same_everywhere(control.max_steps()) ||
        comm.max(control.tolerance()) != -comm.max(-control.tolerance()) ||
        comm.max(reduction) != -comm.max(-reduction) ||
        comm.any(std::isnan(control.tolerance())))
      fail(Cause::invalid_option,
           "The SolverControl differs between the ranks, or its tolerance is "
           "NaN. Compute the tolerance from a global norm of a finite "
           "right-hand side.");

    // Iterating towards zero would never meet a tolerance relative to b.
    const std::vector<double> rhs_norms = system.layout.norms(b);
    for (Index c = 0; c < x.cols(); ++c)
      if (rhs_norms[c] == 0)
        std::fill_n(x.column(c), x.rows(), 0.);
    system.set_fixed_unknowns(x, b);
    double norm = measure(x, b);
    if (!std::isfinite(norm))
      fail(Cause::invalid_input,
           "The residual of the initial guess overflows. Start from zero, or "
           "rescale the system.");
    const double target = std::max(control.tolerance(), reduction * norm);


    State        state         = consult(control, norm);
    double       best          = norm;
    unsigned int n_idle_cycles = 0;
    while (state == SolverControl::iterate && norm > 0)
      {
        const bool   met_goal = run_cycle(x, control, target);
        const double before   = std::exchange(norm, measure(x, b));
        state                 = consult(control, norm);
        if (state != SolverControl::iterate)
          break;

        // A mismatch after a deep cycle is more likely rounding than a bad
        // estimate.
        const bool is_deep = estimate < 1e-3 * before;
        if (estimate > 0)
          calibration *=
            1.1 * std::clamp(norm / estimate, 0.1, is_deep ? 3. : 100.);

        const bool has_progressed = norm < 0.7 * best;
        best                      = std::min(best, norm);
        n_idle_cycles             = has_progressed ? 0 : n_idle_cycles + 1;
        const bool has_stalled =
          n_idle_cycles >= (met_goal && !is_deep ? 4 : 1);
        if (has_progressed && !(is_deep && norm > 3e-2 * before))
          continue;

        const auto worst_column = static_cast<Index>(
          std::max_element(norms.begin(), norms.end()) - norms.begin());
        if (norm < 2 * system.rounding_level(x, worst_column))
          {
            if (has_stalled || n_idle_cycles >= 2)
              return Outcome::at_rounding_level;
          }
        else if ((has_stalled || is_deep) && inverse.raise_precision())
          {
            n_idle_cycles = 0;
            best          = norm;
          }
        else if (has_stalled)
          return Outcome::stagnated;
      }
    return state == SolverControl::failure ? Outcome::out_of_steps :
                                             Outcome::converged;
  }

  void
  Refinement::apply(Vectors           &x,
                    const Vectors     &b,
                    const double       reduction,
                    const unsigned int max_steps)
  {
    x.reinit(b.rows(), b.cols());
    system.set_fixed_unknowns(x, b);
    history = {measure(x, b)};
    if (history[0] == 0)
      return;

    const double goal =
      std::max(0.7 * reduction, attainable_reduction(inverse.precision()));
    const bool is_finite = correct(x, [&](const std::vector<double> &relative) {
      history.push_back(relative[0] * norms[0]);
      comm.agree();
      return ++n_steps < max_steps && relative[0] > goal;
    });
    if (!is_finite && !inverse.raise_precision())
      fail(
        Cause::singular_matrix,
        "The preconditioner produced NaN or Inf, so a local or the coarse "
        "matrix is singular. Add absorption to the matrix it is built from.");
    if (!is_finite)
      {
        n_steps = 0;
        apply(x, b, reduction, max_steps);
      }
  }
} // namespace gosm::internal
