#include <base/blas.h>
#include <parallel/threads.h>
#include <schwarz/schwarz_method.h>

namespace gosm::internal
{
  namespace
  {
    std::vector<double>
    partition_of_unity(const Skeleton            &skeleton,
                       const std::vector<double> &coefficient)
    {
      std::vector<double> weights = skeleton.totals(coefficient);
      for (Index t = 0; t < skeleton.n_traces(); ++t)
        weights[t] = coefficient[t] / weights[t];
      return weights;
    }

    std::vector<double>
    diagonal_of(const Impedance &surface_impedance)
    {
      std::vector<double> diagonal;
      for (const LocalImpedance &block : surface_impedance.blocks)
        for (Index i = 0; i < block.n_traces(); ++i)
          diagonal.push_back(block.extended()(i, i));
      return diagonal;
    }

    /** Cross points, which have smaller weights, always differ. */
    bool
    agree_between_two_sides(const std::vector<double> &weights,
                            const std::vector<double> &other_weights)
    {
      return std::equal(weights.begin(),
                        weights.end(),
                        other_weights.begin(),
                        [](const double a, const double b) {
                          return a < 0.45 || std::abs(a - b) < 0.05;
                        });
    }
  } // namespace

  SchwarzMethod::SchwarzMethod(const SplitSystem                &system,
                               Decomposition                    &decomposition,
                               const SubdomainModels            &models,
                               const SchwarzSettings            &settings,
                               const MemoryBudget               &budget,
                               GlobalFactors                    &coarse_factors,
                               const std::function<void(Phase)> &end_phase)
    : system(system)
    , models(models)
    , z(std::polar(1., settings.phase))
    , weights(
        partition_of_unity(*decomposition.skeleton, models.scaling.coefficient))
    , impedance(decomposition, models, settings.local, budget)
    , local_problems(system,
                     models.scaling,
                     impedance,
                     weights,
                     z,
                     models.angles)
    , comm(system.layout.communicator())
    , settings(settings)
    , budget(budget)
    , coarse_factors(coarse_factors)
  {
    attainable_reduction =
      settings.local.precision == Precision::single_precision ? 1e-5 : 1e-12;
    operators_agree = !inverts_impedance(settings.exchange.preconditioner);
    // MUMPS cannot run in several threads.
    thread_limit =
      settings.local.solver == DirectSolver::mumps ? 1 : most_threads;

    const ThreadLimit limit(thread_limit);
    set_up_exchange();
    end_phase(Phase::impedance);

    // V, U and, for a while, T V. The faces' basis is about as large.
    const std::size_t real_bytes =
      settings.local.precision == Precision::single_precision ? sizeof(float) :
                                                                sizeof(double);
    std::size_t coarse_bytes = 0;
    for (const SurfacePencil &pencil : models.pencils)
      coarse_bytes +=
        4 * real_bytes * pencil.mass.n_rows() * settings.modes.expected(pencil);
    local_problems.factorize(
      decomposition, settings.local, budget, coarse_bytes);
    end_phase(Phase::factorization);

    if (settings.has_coarse_space)
      {
        set_up_coarse_space(coarse_factors);
        end_phase(Phase::coarse_space);
      }
    set_up_preconditioner();
  }

  void
  SchwarzMethod::transpose()
  {
    const ThreadLimit limit(thread_limit);
    local_problems.transpose();
    std::swap(coarse, other_coarse);
    if (settings.has_coarse_space && !coarse)
      set_up_coarse_space(coarse_factors.for_transpose());
    set_up_preconditioner();
  }

  void
  SchwarzMethod::set_up_preconditioner()
  {
    preconditioner.emplace(impedance,
                           settings.n_layers == 0 ? &flux_weights : nullptr,
                           *defect,
                           *exchange,
                           coarse.get(),
                           z);
  }

  void
  SchwarzMethod::set_up_exchange()
  {
    impedance.prepare(LocalImpedance::Operation::vmult);

    bool sides_are_equal = false;
    if (settings.n_layers == 0)
      {
        flux_weights =
          partition_of_unity(impedance.skeleton, diagonal_of(impedance));
        sides_are_equal =
          !comm.any(!agree_between_two_sides(weights, flux_weights));
      }

    defect.emplace(impedance, weights, models.scaling.row_size, z);
    exchange.emplace(impedance,
                     weights,
                     settings.exchange,
                     WireConstraints::Context{system.layout,
                                              system.decomposition,
                                              settings.coarse_options(),
                                              coarse_factors.for_exchange()});
    condition_estimate = exchange->estimate_condition();
    settings.exchange  = settings.with_step_cap(
      settings.exchange, condition_estimate, sides_are_equal);
    exchange->set_stopping_rule(settings.exchange);
  }

  void
  SchwarzMethod::set_up_coarse_space(GlobalFactors &factors)
  {
    CoarseIngredients ingredients{system.layout,
                                  system.decomposition,
                                  is_symmetric(system),
                                  weights,
                                  z,
                                  {},
                                  {}};
    ingredients.response = [&](const Index               j,
                               const View<Complex>       dst,
                               const View<const Complex> src) {
      local_problems.respond(j, dst, src);
    };
    ingredients.impedance = [&](const Index               j,
                                const View<Complex>       dst,
                                const View<const Complex> src) {
      impedance.blocks[j].vmult(dst, src);
    };
    if (settings.n_layers == 0)
      ingredients.sparse_impedances = &models.impedances;

    const auto make =
      settings.face_modes ? make_face_space : make_subdomain_space;
    coarse = make(ingredients,
                  models.pencils,
                  settings.face_modes.value_or(settings.modes),
                  settings.coarse_options(),
                  budget,
                  factors);
  }

  void
  SchwarzMethod::reduce(Vectors &defects, Vectors &load)
  {
    system.layout.update_ghosts(load);
    local_problems.respond_to_load(u, load);
    if (settings.iteration.method == OuterIteration::richardson)
      return;
    // The defect is y(0) + F q, so F q = -y(0).
    q.reinit(u.rows(), u.cols());
    defect->vmult(defects, q, u);
    transform(defects.view(), defects.view(), std::negate<>());
  }

  void
  SchwarzMethod::apply(Vectors &product, const Vectors &traces)
  {
    local_problems.respond(u, traces);
    defect->vmult(product, traces, u);
  }

  bool
  SchwarzMethod::solve_alone(Vectors &traces,
                             const Vectors & /*defects*/,
                             const StepMonitor &monitor)
  {
    if (settings.iteration.method != OuterIteration::richardson)
      return false;
    Richardson{local_problems,
               impedance,
               *exchange,
               z,
               settings.iteration.relaxation,
               settings.exchange.recycle}
      .solve(traces, u, [&](const Vectors &iterate, const Vectors &responses) {
        defect->vmult(y, iterate, responses);
        return monitor(column_norms(y, comm));
      });
    return true;
  }

  double
  SchwarzMethod::dual_norm(const Vectors &traces)
  {
    const ThreadLimit limit(thread_limit);
    impedance.prepare(LocalImpedance::Operation::solve);
    Vectors primal = traces;
    impedance.solve(primal);
    return std::sqrt(
      comm.sum(dot(traces.rows(), traces.column(0), primal.column(0)).real()));
  }

  void
  SchwarzMethod::study(const Vectors                     &exact,
                       const Vectors                     &load,
                       const ExchangeOptions             &options,
                       const std::function<bool(double)> &monitor)
  {
    const ThreadLimit threads(thread_limit);
    const Vectors     limit   = local_problems.traces_of(exact, load);
    const double      norm    = dual_norm(limit);
    const auto        observe = [&](const Vectors &iterate,
                             const Vectors        &/*traces*/) {
      y = iterate;
      add_scaled(y, -1., limit);
      return monitor(norm > 0 ? dual_norm(y) / norm : 0.);
    };

    q.reinit(limit.rows(), 1);
    if (!observe(q, u))
      return;
    local_problems.respond_to_load(u, load);
    // The guard makes every rank restore the solver's own options.
    std::exception_ptr failure;
    try
      {
        comm.guard([&] {
          exchange->configure(
            settings.with_step_cap(options, condition_estimate, false));
          Richardson{local_problems,
                     impedance,
                     *exchange,
                     z,
                     settings.iteration.relaxation,
                     options.recycle}
            .solve(q, u, observe);
        });
      }
    catch (...)
      {
        failure = std::current_exception();
      }
    exchange->configure(settings.exchange);
    if (failure)
      std::rethrow_exception(failure);
  }

  void
  SchwarzMethod::report(Statistics &statistics)
  {
    const LocalProblems::Timing timing =
      std::exchange(local_problems.timing, {});
    std::array<std::uint64_t, 4> sums = {
      {local_problems.factor_bytes(),
       local_problems.bytes_per_step() + (coarse ? coarse->bytes() : 0),
       local_problems.n_retries() +
         (coarse && comm.rank() == 0 ? coarse_factors.n_retries() : 0),
       timing.n_responses * local_problems.bytes_per_step()}};
    comm.sum(sums.data(), sums.size());
    statistics.local_solve_bytes += sums[3];
    statistics.local_solve_seconds += comm.max(timing.seconds);
    statistics.factor_memory     = sums[0];
    statistics.bytes_per_step    = sums[1];
    statistics.workspace_retries = static_cast<unsigned int>(sums[2]);

    statistics.n_skeleton_unknowns = impedance.skeleton.layout().n_global();
    statistics.coarse_size         = coarse ? coarse->size() : 0;
    statistics.has_face_modes      = coarse && settings.face_modes;
    statistics.time_convention     = models.scaling.conjugate ?
                                       TimeConvention::plus_i_omega_t :
                                       TimeConvention::minus_i_omega_t;
    statistics.inner_steps += std::exchange(exchange->n_steps, 0);

    const unsigned int k          = *settings.exchange.max_steps;
    statistics.exchange_condition = condition_estimate;
    statistics.exchange_epsilon =
      k > 0 ? exchange_epsilon(condition_estimate, k) : 0;
  }
} // namespace gosm::internal
