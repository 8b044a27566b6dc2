#include <gosm/exceptions.h>

#include <base/fail.h>
#include <base/fingerprint.h>
#include <base/runtime.h>
#include <engine_state.h>
#include <iterations/refinement.h>
#include <options_check.h>

namespace gosm::internal
{
  namespace
  {
    using Role = UserVectors::Role;

    std::string
    hint_for(const Refinement::Outcome outcome, const Options &options)
    {
      if (outcome == Refinement::Outcome::at_rounding_level)
        return "It stagnates at the level of rounding errors, so the tolerance "
               "cannot be met. Raise the tolerance. If the solution is huge, "
               "the problem is singular or at a resonance.";

      std::string hint = outcome == Refinement::Outcome::stagnated ?
                           "It stagnates. " :
                           "Allow more steps. ";
      hint +=
        "Check that the wavenumber is the matrix's own, in the mesh's units";
      if (options.time_convention != TimeConvention::automatic)
        hint += "; that the forced time convention is the matrix's own";
      if (options.local.precision == Precision::single_precision)
        hint += "; that single precision is enough";
      if (!options.exchange.recycle)
        hint += "; that a truncated exchange is recycled";
      return hint + "; and that the problem is not singular, as a lossless "
                    "cavity at a resonance is.";
    }
  } // namespace

  void
  Engine::run(const std::function<void()> &work)
  {
    require_initialized();
    ensure_mpi();
    const ExclusiveSection section(state->comm.get(),
                                   ExclusiveSection::Purpose::work);
    require_all_ranks(section);

    state->phase_start        = std::chrono::steady_clock::now();
    state->comm.traffic       = {};
    const Precision precision = state->corrector->precision();
    try
      {
        state->comm.guard(work);
      }
    catch (...)
      {
        // A fall-back that failed has left no factors.
        if (state->comm.any(state->corrector->precision() != precision))
          state->forget_matrix();
        throw;
      }
  }

  void
  Engine::report_solve()
  {
    const Traffic own = state->comm.traffic;
    figures.traffic   = {state->comm.sum(own.messages),
                         state->comm.sum(own.bytes),
                         own.reductions};
    state->corrector->report(figures);
    end_phase(Phase::solve);
  }

  void
  Engine::solve(const std::vector<VectorAccess> &solutions,
                const std::vector<VectorAccess> &rhs,
                dealii::SolverControl           &control)
  {
    auto outcome = Refinement::Outcome::converged;
    run([&] {
      State &s = *state;
      if (!s.comm.is_same_everywhere(rhs.size()) ||
          solutions.size() != rhs.size())
        fail(Cause::invalid_input,
             "There are ",
             solutions.size(),
             " solution vectors for ",
             rhs.size(),
             " right-hand sides, or their number differs between the ranks. "
             "Give equally many everywhere.");

      // Batches bound the memory of the Krylov bases.
      const auto        n          = static_cast<Index>(rhs.size());
      Index             batch_size = 32;
      const std::size_t bytes_per_column =
        sizeof(Complex) *
        (6 * std::size_t(s.layout->n_local()) +
         60 * std::size_t(s.decomposition->skeleton->n_traces()));
      while (
        std::min(batch_size, n) > 1 &&
        s.comm.any(!s.budget->fits(std::min(batch_size, n) * bytes_per_column)))
        batch_size /= 2;

      Block all_x(s.layout->n_local(), n);
      Block all_b(s.layout->n_local(), n);
      for (Index c = 0; c < n; ++c)
        {
          s.vectors->read(rhs[c], Role::right_hand_side, all_b.column(c));
          s.vectors->read(solutions[c], Role::solution, all_x.column(c));
        }

      figures.outer_steps = figures.refinement_cycles = 0;
      figures.residual_history.clear();
      double largest_residual = 0;
      for (Index first = 0; first < n; first += batch_size)
        {
          const Index width = std::min(batch_size, n - first);
          Block       x(all_x.rows(), width);
          Block       b(all_x.rows(), width);
          copy(x.view(), all_x.view().column_range(first, width));
          copy(b.view(), all_b.view().column_range(first, width));
          Refinement                refinement(*s.system, *s.corrector);
          const Refinement::Outcome result = refinement.solve(x, b, control);
          copy(all_x.view().column_range(first, width), x.view());

          largest_residual =
            std::max(largest_residual, refinement.history.back());
          if (outcome == Refinement::Outcome::converged &&
              (result != outcome || refinement.n_steps >= figures.outer_steps))
            {
              outcome                   = result;
              figures.outer_steps       = refinement.n_steps;
              figures.refinement_cycles = refinement.n_cycles;
              figures.residual_history  = refinement.history;
            }
        }

      // The control has seen only the last batch so far.
      if (n > batch_size)
        {
          figures.residual_history.back() = largest_residual;
          control.check(figures.outer_steps, largest_residual);
        }

      report_solve();
      for (Index c = 0; c < n; ++c)
        s.vectors->write(all_x.column(c), solutions[c]);
    });

    if (outcome != Refinement::Outcome::converged)
      throw NoConvergence(figures.outer_steps,
                          figures.residual_history.back(),
                          hint_for(outcome, state->options));
  }

  void
  Engine::precondition(const VectorAccess &dst,
                       const VectorAccess &src,
                       const double        reduction,
                       const unsigned int  max_steps)
  {
    run([&] {
      State &s = *state;
      if (!(reduction > 0 && reduction < 1) || max_steps == 0 ||
          !s.comm.is_same_everywhere(
            Fingerprint().add(reduction).add(max_steps).value()))
        fail(Cause::invalid_option,
             "The preconditioner's reduction is ",
             reduction,
             " and its max_steps ",
             max_steps,
             ". Give a reduction between 0 and 1, and at least one step, the "
             "same on all ranks.");
      Block b(s.layout->n_local(), 1);
      s.vectors->read(src, Role::right_hand_side, b.column(0));
      s.vectors->check_layout(dst, Role::solution);

      Block      x;
      Refinement refinement(*s.system, *s.corrector);
      refinement.apply(x, b, reduction, max_steps);
      figures.outer_steps       = refinement.n_steps;
      figures.refinement_cycles = refinement.n_cycles;
      figures.residual_history  = refinement.history;
      report_solve();
      s.vectors->write(x.column(0), dst);
    });
  }

  std::vector<double>
  Engine::study(const VectorAccess    &exact,
                const VectorAccess    &rhs,
                const ExchangeOptions &options,
                dealii::SolverControl &control)
  {
    std::vector<double> errors;
    run([&] {
      State               &s      = *state;
      SchwarzMethod *const method = schwarz_method();
      if (method == nullptr ||
          s.options.iteration.method != OuterIteration::richardson)
        fail(Cause::invalid_option,
             "trace_errors() studies Richardson's iteration on several "
             "subdomains. Set iteration.method to richardson, and n_subdomains "
             "to 2 or more.");
      Options changed  = s.options;
      changed.exchange = options;
      changed.validate();
      if (!s.comm.is_same_everywhere(fingerprint(changed)))
        fail(Cause::invalid_option,
             "The options differ between the ranks. Pass the same exchange "
             "options on all.");

      Block x(s.layout->n_local(), 1);
      Block b(s.layout->n_local(), 1);
      s.vectors->read(exact, Role::solution, x.column(0));
      s.vectors->read(rhs, Role::right_hand_side, b.column(0));
      Block fixed(s.layout->n_local(), 1);
      Block load;
      s.system->set_fixed_unknowns(fixed, b);
      s.system->residual(load, fixed, b);
      s.layout->update_ghosts(load);
      s.layout->update_ghosts(x);

      method->study(x, load, options, [&](const double error) {
        errors.push_back(error);
        return !s.comm.any(
          control.check(static_cast<unsigned int>(errors.size() - 1), error) !=
          dealii::SolverControl::iterate);
      });
      figures.outer_steps       = static_cast<unsigned int>(errors.size() - 1);
      figures.refinement_cycles = 0;
      figures.residual_history.clear();
      report_solve();
    });
    return errors;
  }
} // namespace gosm::internal
