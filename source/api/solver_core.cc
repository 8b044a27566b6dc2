#include <gosm/exceptions.h>

#include <adapter/read_problem.h>
#include <api/failure_hint.h>
#include <api/parameters.h>
#include <api/solver_core.h>
#include <base/fail.h>
#include <base/fingerprint.h>
#include <parallel/collective_call.h>
#include <parallel/runtime.h>
#include <parallel/threads.h>
#include <schwarz/schwarz_method.h>
#include <strategy/strategy.h>

#include <chrono>

namespace gosm::internal
{
  namespace
  {
    using Role = UserVectors::Role;

    void
    record(Statistics &statistics, const Strategy::Outcome &outcome)
    {
      statistics.outer_steps       = outcome.n_steps;
      statistics.refinement_cycles = outcome.n_cycles;
      statistics.residual_history  = outcome.history;
      statistics.backward_error    = outcome.backward_error;
    }

    /** To ask the system takes longer than all phases of a tiny problem. */
    std::size_t
    recent_resident_bytes()
    {
      thread_local std::chrono::steady_clock::time_point expiry;
      thread_local std::size_t                           bytes = 0;
      if (const auto now = std::chrono::steady_clock::now(); now >= expiry)
        {
          bytes  = resident_bytes();
          expiry = now + std::chrono::milliseconds(1);
        }
      return bytes;
    }
  } // namespace

  struct SolverCore::State
  {
    State(const MPI_Comm parent, Statistics &statistics)
      : comm(parent)
      , strategy(comm, statistics)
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

  SolverCore::SolverCore(const Goal goal)
    : goal(goal)
  {}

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
    const MPI_Comm                                      communicator,
    const std::function<Options(const Communicator &)> &check_options,
    const std::function<std::size_t()>                 &count_readings,
    const std::function<UserProblem(const Communicator &, std::size_t)>
                                                       &read_problem,
    const std::function<void(const PhaseStatistics &)> &on_phase)
  {
    has_been_called           = true;
    has_lost_ranks            = false;
    const bool has_same_ranks = state && state->comm.has_ranks_of(communicator);
    const CollectiveCall call(has_same_ranks ? state->comm.get() : communicator,
                              CollectiveCall::Purpose::work);
    require_all_ranks(call);
    const auto start = std::chrono::steady_clock::now();

    if (has_same_ranks)
      state->forget_matrix();
    else
      state = std::make_unique<State>(communicator, latest);
    state->phase_start = start;
    latest             = {};

    try
      {
        const ThreadLimit limit(
          cores_of_rank(state->comm.n_ranks_on_machine()));
        std::size_t n_readings = 0;
        state->comm.guard([&] {
          state->options  = check_options(state->comm);
          state->on_phase = on_phase;
          n_readings      = count_readings();
        });
        for (std::size_t reading = 0; !state->is_ready; ++reading)
          try
            {
              state->comm.guard(
                [&] { set_up(read_problem(state->comm, reading)); });
              state->is_ready = true;
            }
          catch (const Error &error)
            {
              // A matrix that lacks the structure of a real form is invalid as
              // one.
              if (reading + 1 == n_readings ||
                  state->comm.any(error.cause() != Cause::invalid_input))
                throw;
              state->strategy.methods.reset();
            }
      }
    catch (...)
      {
        state.reset();
        throw;
      }
  }

  void
  SolverCore::set_up(UserProblem user)
  {
    state->vectors           = std::move(user.vectors);
    state->active_cell_index = std::move(user.active_cell_index);
    state->n_active_cells    = user.n_active_cells;
    latest.n_threads =
      static_cast<unsigned int>(state->comm.max<std::uint64_t>(n_threads()));
    Options at_any_frequency    = state->options;
    at_any_frequency.wavenumber = 0;
    state->strategy.set_up(std::move(user.problem),
                           state->options,
                           fingerprint(at_any_frequency),
                           goal == Goal::rounding_level ? 15 : 8,
                           [this](const Phase phase) { end_phase(phase); });
  }

  void
  SolverCore::run_on_all_ranks(const MPI_Comm               communicator,
                               const std::function<void()> &work)
  {
    has_been_called = false;
    // The others are in their next call of gosm, or will come to the one below.
    const auto meet = [&](const CollectiveCall::Purpose purpose) {
      return CollectiveCall(state ? state->comm.get() : communicator, purpose)
        .is_granted();
    };
    try
      {
        work();
      }
    catch (...)
      {
        if (!has_lost_ranks &&
            (state || (!has_been_called && mpi_is_running())) &&
            !meet(CollectiveCall::Purpose::failure))
          abandon(std::move(state));
        throw;
      }
    if (state)
      require_all_ranks(
        CollectiveCall(state->comm.get(), CollectiveCall::Purpose::work));
  }

  void
  SolverCore::end_phase(const Phase phase)
  {
    const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() -
                                    state->phase_start)
        .count();
    // A method that could not be set up has been through some phases already.
    double earlier = 0;
    for (; !latest.phases.empty() && latest.phases.back().phase >= phase;
         latest.phases.pop_back())
      earlier += phase != Phase::solve ? latest.phases.back().seconds : 0;
    latest.phases.push_back(
      {phase,
       earlier + state->comm.max(seconds),
       state->comm.sum<std::uint64_t>(recent_resident_bytes())});
    state->phase_start = std::chrono::steady_clock::now();
    if (state->on_phase)
      state->on_phase(latest.phases.back());
  }

  std::vector<unsigned int>
  SolverCore::subdomain_ids() const
  {
    require_initialized();
    std::vector<unsigned int>  ids(state->n_active_cells,
                                  dealii::numbers::invalid_unsigned_int);
    const Decomposition *const split = state->strategy.methods->decomposition();
    for (Index cell = 0; cell < state->active_cell_index.size(); ++cell)
      ids[state->active_cell_index[cell]] =
        split == nullptr ?
          0 :
          static_cast<unsigned int>(split->first_subdomain +
                                    split->subdomain_of_cell[cell]);
    return ids;
  }

  SchwarzMethod *
  SolverCore::schwarz_method() const
  {
    require_initialized();
    return dynamic_cast<SchwarzMethod *>(state->strategy.methods->method());
  }

  void
  SolverCore::require_all_ranks(const CollectiveCall &call)
  {
    if (call.is_granted())
      return;
    abandon(std::move(state));
    has_lost_ranks = true;
    fail(Cause::other_rank,
         "Another rank has left a sweep or destroyed this solver, probably "
         "because it threw an "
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
  SolverCore::run(const Transposition          transposition,
                  const std::function<void()> &work)
  {
    require_initialized();
    const CollectiveCall call(state->comm.get(), CollectiveCall::Purpose::work);
    require_all_ranks(call);

    state->phase_start  = std::chrono::steady_clock::now();
    state->comm.traffic = {};
    const ThreadLimit limit(cores_of_rank(state->comm.n_ranks_on_machine()));
    state->comm.guard([&] {
      if (!state->comm.is_same_everywhere(
            static_cast<std::uint64_t>(transposition)))
        fail(Cause::invalid_input,
             "The ranks differ in whether they solve with the transpose. Make "
             "the same call on all.");
      state->vectors->transposition = transposition;
      state->strategy.start_solve(transposition != Transposition::none);
      work();
    });
  }

  void
  SolverCore::report_solve()
  {
    const Traffic own = state->comm.traffic;
    latest.traffic    = {state->comm.sum(own.messages),
                         state->comm.sum(own.bytes),
                         own.reductions};
    end_phase(Phase::solve);
  }

  Index
  SolverCore::batch_size(const Index n) const
  {
    // An iteration's many vectors gain more from the cache than from more
    // columns.
    Index                size    = latest.method == Method::direct ? 24 : 8;
    Methods             &methods = *state->strategy.methods;
    const std::size_t    n_local = methods.system().layout.n_local();
    const Decomposition *split   = methods.decomposition();
    const std::size_t    in_gmres =
      latest.method == Method::direct      ? 12 * n_local :
         latest.method == Method::compression ? 44 * n_local :
         split != nullptr ? 70 * std::size_t(split->skeleton->n_traces()) :
                            0;
    const std::size_t bytes_per_column =
      sizeof(Complex) * (10 * n_local + in_gmres);
    while (std::min(size, n) > 1 &&
           state->comm.any(!state->strategy.budget.fits(std::min(size, n) *
                                                        bytes_per_column)))
      size /= 2;
    return size;
  }

  void
  SolverCore::solve(const std::vector<VectorAccess> &solutions,
                    const std::vector<VectorAccess> &rhs,
                    const Transposition              transposition,
                    dealii::SolverControl           &control)
  {
    Strategy::Outcome outcome;
    bool              has_failed = false;
    run(transposition, [&] {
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

      // The factors, if they have to be set up again, come before the vectors.
      const auto n = static_cast<Index>(rhs.size());
      s.strategy.prepare_for(n);
      const Index width  = batch_size(n);
      const Index n_rows = s.strategy.methods->system().layout.n_local();
      const auto  read =
        [&](Vectors &batch, const Index first, const Role role) {
          batch.reinit(n_rows, std::min(width, n - first));
          for (Index c = 0; c < batch.cols(); ++c)
            if (role == Role::solution && goal == Goal::rounding_level)
              s.vectors->check_layout(solutions[first + c], role);
            else
              s.vectors->read(
                (role == Role::solution ? solutions : rhs)[first + c],
                role,
                batch.column(c));
        };
      // Bad input is refused before any work. Only one batch is held at a time.
      Vectors x;
      Vectors b;
      for (Index first = width; first < n; first += width)
        {
          read(b, first, Role::right_hand_side);
          read(x, first, Role::solution);
        }

      const Precision storage = s.comm.any(n > 0 && solutions[0].is_single) ?
                                  Precision::single_precision :
                                  Precision::double_precision;
      Accuracy        accuracy;
      accuracy.is_direct    = goal == Goal::rounding_level;
      accuracy.weak_fields  = s.options.resolve_weak_fields ?
                                Accuracy::WeakFields::required :
                              accuracy.is_direct ? Accuracy::WeakFields::wanted :
                                                   Accuracy::WeakFields::ignored;
      const auto is_success = [&](const Ending ending) {
        return ending == Ending::converged ||
               (ending == Ending::at_rounding_level &&
                s.options.accept_rounding_level);
      };
      double largest_residual = 0;
      double largest_error    = 0;
      for (Index first = 0; first < n; first += width)
        {
          read(b, first, Role::right_hand_side);
          read(x, first, Role::solution);
          Strategy::Outcome result =
            s.strategy.solve(x, b, storage, accuracy, control);
          largest_residual = std::max(largest_residual, result.history.back());
          largest_error    = std::max(largest_error, result.backward_error);
          if (!has_failed &&
              (!is_success(result.ending) || result.n_steps >= outcome.n_steps))
            {
              has_failed = !is_success(result.ending);
              outcome    = std::move(result);
            }
          for (Index c = 0; c < x.cols() && !(has_failed && accuracy.is_direct);
               ++c)
            s.vectors->write(x.column(c), solutions[first + c]);
        }
      outcome.backward_error = largest_error;

      // The control has seen only the last batch so far.
      if (n > width)
        {
          outcome.history.back() = largest_residual;
          control.check(outcome.n_steps, largest_residual);
        }

      record(latest, outcome);
      report_solve();
    });

    if (has_failed && goal == Goal::rounding_level)
      fail(outcome.shortage ? Cause::out_of_memory : Cause::singular_matrix,
           "The system could not be solved. ",
           failure_hint(outcome, latest.attempts, state->options));
    if (has_failed)
      throw NoConvergence(
        outcome.n_steps,
        outcome.history.back(),
        failure_hint(outcome, latest.attempts, state->options));
  }

  void
  SolverCore::precondition(const VectorAccess &dst,
                           const VectorAccess &src,
                           const Transposition transposition,
                           const double        reduction,
                           const unsigned int  max_steps)
  {
    run(transposition, [&] {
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
      Vectors b(s.strategy.methods->system().layout.n_local(), 1);
      s.vectors->read(src, Role::right_hand_side, b.column(0));
      s.vectors->check_layout(dst, Role::solution);

      Vectors x;
      record(latest, s.strategy.apply(x, b, {reduction, max_steps}));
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
    run(Transposition::none, [&] {
      State      &s = *state;
      auto *const method =
        dynamic_cast<SchwarzMethod *>(&s.strategy.driver().equation);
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

      const System &system = s.strategy.methods->system();
      Vectors       x(system.layout.n_local(), 1);
      Vectors       b(system.layout.n_local(), 1);
      s.vectors->read(exact, Role::solution, x.column(0));
      s.vectors->read(rhs, Role::right_hand_side, b.column(0));
      Vectors fixed(system.layout.n_local(), 1);
      Vectors load;
      system.set_fixed_unknowns(fixed, b);
      system.residual(load, fixed, b);
      system.layout.update_ghosts(load);
      system.layout.update_ghosts(x);

      method->study(x, load, options, [&](const double error) {
        errors.push_back(error);
        return !s.comm.any(
          control.check(static_cast<unsigned int>(errors.size() - 1), error) !=
          dealii::SolverControl::iterate);
      });
      latest.outer_steps       = static_cast<unsigned int>(errors.size() - 1);
      latest.refinement_cycles = 0;
      latest.residual_history.clear();
      method->report(latest);
      report_solve();
    });
    return errors;
  }
} // namespace gosm::internal
