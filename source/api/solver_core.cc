#include <gosm/exceptions.h>

#include <adapter/read_problem.h>
#include <api/solver_core.h>
#include <base/fail.h>
#include <base/fingerprint.h>
#include <parallel/collective_call.h>
#include <parallel/runtime.h>
#include <schwarz/schwarz_method.h>
#include <strategy/strategy.h>

#include <api/parameters.h>
#include <chrono>
#include <strategy/refinement.h>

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

  struct SolverCore::State
  {
    explicit State(const MPI_Comm parent)
      : comm(parent)
      , strategy(comm)
    {}

    void
    forget_matrix()
    {
      is_ready = false;
      strategy.forget_matrix();
      vectors.reset();
    }

    Communicator                                 comm;
    Options                                      options;
    std::function<void(const PhaseStatistics &)> on_phase;
    std::chrono::steady_clock::time_point        phase_start;
    std::vector<Index>                           active_cell_index;
    Index                                        n_active_cells = 0;
    std::unique_ptr<UserVectors>                 vectors;
    Strategy                                     strategy;
    bool                                         is_ready = false;
  };

  SolverCore::SolverCore() = default;

  SolverCore::~SolverCore()
  {
    if (!state)
      return;
    // After MPI_Finalize, or without the other ranks, MUMPS cannot end.
    if (!mpi_has_ended())
      if (const CollectiveCall call(state->comm.get(),
                                    CollectiveCall::Purpose::teardown);
          call.is_granted())
        state.reset();
    abandon(std::move(state));
  }

  void
  SolverCore::initialize(
    const MPI_Comm                                          communicator,
    const std::function<Options(const Communicator &)>     &check_options,
    const std::function<UserProblem(const Communicator &)> &read_problem,
    const std::function<void(const PhaseStatistics &)>     &on_phase)
  {
    const bool has_same_ranks = state && state->comm.has_ranks_of(communicator);
    const CollectiveCall call(has_same_ranks ? state->comm.get() : communicator,
                              CollectiveCall::Purpose::work);
    require_all_ranks(call);
    const auto start = std::chrono::steady_clock::now();

    if (has_same_ranks)
      state->forget_matrix();
    else
      state = std::make_unique<State>(communicator);
    state->phase_start = start;
    latest             = {};

    try
      {
        state->comm.guard([&] {
          state->options           = check_options(state->comm);
          state->on_phase          = on_phase;
          UserProblem user         = read_problem(state->comm);
          state->vectors           = std::move(user.vectors);
          state->active_cell_index = std::move(user.active_cell_index);
          state->n_active_cells    = user.n_active_cells;
          state->strategy.set_up(std::move(user.problem),
                                 state->options,
                                 latest,
                                 [&](const Phase phase) { end_phase(phase); });
        });
      }
    catch (...)
      {
        state.reset();
        throw;
      }
    state->is_ready = true;
  }

  void
  SolverCore::end_phase(const Phase phase)
  {
    const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() -
                                    state->phase_start)
        .count();
    if (!latest.phases.empty() && latest.phases.back().phase == phase)
      latest.phases.pop_back();
    latest.phases.push_back({phase,
                             state->comm.max(seconds),
                             state->comm.sum<std::uint64_t>(resident_bytes())});
    state->phase_start = std::chrono::steady_clock::now();
    if (state->on_phase)
      state->on_phase(latest.phases.back());
  }

  std::vector<unsigned int>
  SolverCore::subdomain_ids() const
  {
    require_initialized();
    std::vector<unsigned int> ids(state->n_active_cells,
                                  dealii::numbers::invalid_unsigned_int);
    for (Index cell = 0; cell < state->active_cell_index.size(); ++cell)
      ids[state->active_cell_index[cell]] =
        state->strategy.is_direct ?
          0 :
          static_cast<unsigned int>(
            state->strategy.decomposition->first_subdomain +
            state->strategy.decomposition->subdomain_of_cell[cell]);
    return ids;
  }

  SchwarzMethod *
  SolverCore::schwarz_method() const
  {
    require_initialized();
    return dynamic_cast<SchwarzMethod *>(state->strategy.inverse.get());
  }

  void
  SolverCore::require_all_ranks(const CollectiveCall &call)
  {
    if (call.is_granted())
      return;
    abandon(std::move(state));
    fail(Cause::other_rank,
         "Another rank has destroyed this solver, probably because it threw an "
         "exception. Look at that rank's output.");
  }

  void
  SolverCore::require_initialized() const
  {
    if (!state || !state->is_ready)
      fail(Cause::not_initialized,
           "The solver is not initialised: initialize() has not been called, "
           "or has failed. Call initialize() first.");
  }

  void
  SolverCore::run(const std::function<void()> &work)
  {
    require_initialized();
    const CollectiveCall call(state->comm.get(), CollectiveCall::Purpose::work);
    require_all_ranks(call);

    state->phase_start        = std::chrono::steady_clock::now();
    state->comm.traffic       = {};
    const Precision precision = state->strategy.inverse->precision();
    try
      {
        state->comm.guard(work);
      }
    catch (...)
      {
        // A fall-back that failed has left no factors.
        if (state->comm.any(state->strategy.inverse->precision() != precision))
          state->forget_matrix();
        throw;
      }
  }

  void
  SolverCore::report_solve()
  {
    const Traffic own = state->comm.traffic;
    latest.traffic    = {state->comm.sum(own.messages),
                         state->comm.sum(own.bytes),
                         own.reductions};
    state->strategy.inverse->report(latest);
    end_phase(Phase::solve);
  }

  void
  SolverCore::solve(const std::vector<VectorAccess> &solutions,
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
        (6 * std::size_t(s.strategy.layout->n_local()) +
         60 * std::size_t(s.strategy.decomposition->skeleton->n_traces()));
      while (std::min(batch_size, n) > 1 &&
             s.comm.any(!s.strategy.budget->fits(std::min(batch_size, n) *
                                                 bytes_per_column)))
        batch_size /= 2;

      Vectors all_x(s.strategy.layout->n_local(), n);
      Vectors all_b(s.strategy.layout->n_local(), n);
      for (Index c = 0; c < n; ++c)
        {
          s.vectors->read(rhs[c], Role::right_hand_side, all_b.column(c));
          s.vectors->read(solutions[c], Role::solution, all_x.column(c));
        }

      latest.outer_steps = latest.refinement_cycles = 0;
      latest.residual_history.clear();
      double largest_residual = 0;
      for (Index first = 0; first < n; first += batch_size)
        {
          const Index width = std::min(batch_size, n - first);
          Vectors     x(all_x.rows(), width);
          Vectors     b(all_x.rows(), width);
          copy(x.view(), all_x.view().column_range(first, width));
          copy(b.view(), all_b.view().column_range(first, width));
          Refinement refinement(*s.strategy.system, *s.strategy.inverse);
          const Refinement::Outcome result = refinement.solve(x, b, control);
          copy(all_x.view().column_range(first, width), x.view());

          largest_residual =
            std::max(largest_residual, refinement.history.back());
          if (outcome == Refinement::Outcome::converged &&
              (result != outcome || refinement.n_steps >= latest.outer_steps))
            {
              outcome                  = result;
              latest.outer_steps       = refinement.n_steps;
              latest.refinement_cycles = refinement.n_cycles;
              latest.residual_history  = refinement.history;
            }
        }

      // The control has seen only the last batch so far.
      if (n > batch_size)
        {
          latest.residual_history.back() = largest_residual;
          control.check(latest.outer_steps, largest_residual);
        }

      report_solve();
      for (Index c = 0; c < n; ++c)
        s.vectors->write(all_x.column(c), solutions[c]);
    });

    if (outcome != Refinement::Outcome::converged)
      throw NoConvergence(latest.outer_steps,
                          latest.residual_history.back(),
                          hint_for(outcome, state->options));
  }

  void
  SolverCore::precondition(const VectorAccess &dst,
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
      Vectors b(s.strategy.layout->n_local(), 1);
      s.vectors->read(src, Role::right_hand_side, b.column(0));
      s.vectors->check_layout(dst, Role::solution);

      Vectors    x;
      Refinement refinement(*s.strategy.system, *s.strategy.inverse);
      refinement.apply(x, b, reduction, max_steps);
      latest.outer_steps       = refinement.n_steps;
      latest.refinement_cycles = refinement.n_cycles;
      latest.residual_history  = refinement.history;
      report_solve();
      s.vectors->write(x.column(0), dst);
    });
  }

  std::vector<double>
  SolverCore::study(const VectorAccess    &exact,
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

      Vectors x(s.strategy.layout->n_local(), 1);
      Vectors b(s.strategy.layout->n_local(), 1);
      s.vectors->read(exact, Role::solution, x.column(0));
      s.vectors->read(rhs, Role::right_hand_side, b.column(0));
      Vectors fixed(s.strategy.layout->n_local(), 1);
      Vectors load;
      s.strategy.system->set_fixed_unknowns(fixed, b);
      s.strategy.system->residual(load, fixed, b);
      s.strategy.layout->update_ghosts(load);
      s.strategy.layout->update_ghosts(x);

      method->study(x, load, options, [&](const double error) {
        errors.push_back(error);
        return !s.comm.any(
          control.check(static_cast<unsigned int>(errors.size() - 1), error) !=
          dealii::SolverControl::iterate);
      });
      latest.outer_steps       = static_cast<unsigned int>(errors.size() - 1);
      latest.refinement_cycles = 0;
      latest.residual_history.clear();
      report_solve();
    });
    return errors;
  }
} // namespace gosm::internal
