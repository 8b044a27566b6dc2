#include <gosm/exceptions.h>

#include <base/blas.h>
#include <schwarz/layer.h>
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
                          return a < 0.45 || std::abs(a - b) < 0.01;
                        });
    }
  } // namespace

  SchwarzMethod::SchwarzMethod(const SplitSystem     &system,
                               Decomposition         &decomposition,
                               Scaling                matrix_scaling,
                               const MeshTables      &mesh,
                               CellForms             &forms,
                               const UserForms       &user,
                               const SchwarzSettings &settings,
                               const MemoryBudget    &budget)
    : decomposition(decomposition)
    , z(std::polar(1., settings.phase))
    , scaling(std::move(matrix_scaling))
    , weights(partition_of_unity(*decomposition.skeleton, scaling.coefficient))
    , impedance{*decomposition.skeleton, budget, {}}
    , local_problems(system, scaling, impedance, weights, z)
    , system(system)
    , comm(system.layout.communicator())
    , settings(settings)
    , budget(budget)
    , gmres(comm,
            settings.iteration,
            budget,
            settings.exchange.preconditioner !=
              ExchangePreconditioner::neumann_neumann)
  {
    const std::vector<double> diameters = mean_diameters(decomposition, mesh);
    LocalNumbering            numbering(mesh);
    for (Index j = 0; j < decomposition.n_local(); ++j)
      {
        Subdomain  &subdomain = decomposition.subdomains[j];
        const Index first     = decomposition.skeleton->first_trace_of(j);
        const SubdomainGeometry geometry{mesh,
                                         decomposition,
                                         j,
                                         forms,
                                         user,
                                         numbering,
                                         scaling.coefficient.data() + first,
                                         scaling.row_size.data() + first,
                                         diameters.data() + first,
                                         1 / std::abs(scaling.factor)};

        Surface surface;
        if (settings.n_layers == 0 || settings.has_coarse_space)
          surface = assemble_surface(geometry, settings.impedance_kind);
        impedance.blocks.emplace_back(
          settings.n_layers > 0 ? assemble_layer(geometry, settings.n_layers) :
                                  std::move(surface.impedance),
          subdomain.n_traces,
          settings.local);
        if (settings.has_coarse_space)
          pencils.push_back(std::move(surface.pencil));
        if (settings.orders_by_planes && subdomain.elimination_order.empty())
          subdomain.elimination_order =
            dissect_by_planes(mesh, subdomain, numbering);
      }

    impedance.prepare(LocalImpedance::Operation::vmult);

    bool sides_are_equal = false;
    if (settings.n_layers == 0)
      {
        flux_weights =
          partition_of_unity(impedance.skeleton, diagonal_of(impedance));
        sides_are_equal =
          !comm.any(!agree_between_two_sides(weights, flux_weights));
      }

    defect.emplace(impedance, weights, scaling.row_size, z);
    condition_estimate = exchange.emplace(impedance, weights, settings.exchange)
                           .estimate_condition();
    this->settings.exchange = settings.with_step_cap(
      settings.exchange, condition_estimate, sides_are_equal);
    exchange->set_stopping_rule(this->settings.exchange);
  }

  template <typename Action>
  void
  SchwarzMethod::with_fallback(const Action &action)
  {
    try
      {
        comm.guard(action);
      }
    catch (const Error &error)
      {
        if (error.cause() != Cause::singular_matrix || !raise_precision())
          throw;
      }
  }

  void
  SchwarzMethod::factorize_local_problems()
  {
    // V, U and, for a while, T V.
    std::size_t coarse_bytes = 0;
    for (const SurfacePencil &pencil : pencils)
      coarse_bytes += 4 * sizeof(float) * pencil.mass.n_rows() *
                      settings.modes.expected(pencil);
    local_problems.factorize(
      decomposition.subdomains, settings.local, budget, coarse_bytes);
  }

  void
  SchwarzMethod::factorize_coarse_problem()
  {
    if (coarse)
      coarse->factorize(
        [&](const Index               j,
            const View<Complex>       dst,
            const View<const Complex> src) {
          local_problems.respond(j, dst, src);
        },
        [&](const Index               j,
            const View<Complex>       dst,
            const View<const Complex> src) {
          impedance.blocks[j].vmult(dst, src);
        },
        weights,
        z,
        settings.local,
        budget);
  }

  void
  SchwarzMethod::factorize()
  {
    with_fallback([&] { factorize_local_problems(); });
  }

  void
  SchwarzMethod::build_coarse_space(GlobalFactors &factors)
  {
    if (settings.has_coarse_space)
      {
        coarse_factors = &factors;
        coarse.emplace(
          decomposition, std::exchange(pencils, {}), settings.modes, factors);
        with_fallback([&] { factorize_coarse_problem(); });
      }

    preconditioner.emplace(impedance,
                           settings.n_layers == 0 ? &flux_weights : nullptr,
                           *defect,
                           *exchange,
                           coarse ? &*coarse : nullptr,
                           z);
  }

  bool
  SchwarzMethod::raise_precision()
  {
    if (!settings.may_raise_precision ||
        precision() == Precision::double_precision)
      return false;
    settings.local.precision = Precision::double_precision;
    factorize_local_problems();
    factorize_coarse_problem();
    return true;
  }

  void
  SchwarzMethod::correct(Vectors           &correction,
                         Vectors           &residual,
                         const StepMonitor &monitor)
  {
    system.layout.update_ghosts(residual);
    local_problems.respond_to_load(u, residual);

    if (settings.iteration.method == OuterIteration::richardson)
      Richardson{local_problems,
                 impedance,
                 *exchange,
                 z,
                 settings.iteration.relaxation,
                 settings.exchange.recycle}
        .solve(q, u, [&](const Vectors &iterate, const Vectors &traces) {
          defect->vmult(y, iterate, traces);
          return monitor(column_norms(y, comm));
        });
    else
      {
        // The defect is y(0) + F q, so F q = -y(0).
        q.reinit(u.rows(), u.cols());
        defect->vmult(y, q, u);
        transform(y.view(), y.view(), std::negate<>());
        gmres.solve(
          [&](Vectors &dst, const Vectors &src) {
            local_problems.respond(u, src);
            defect->vmult(dst, src, u);
          },
          [&](Vectors &dst, const Vectors &src) {
            preconditioner->vmult(dst, src);
          },
          q,
          y,
          monitor);
      }
    local_problems.solve(correction, q, residual);
  }

  double
  SchwarzMethod::dual_norm(const Vectors &traces)
  {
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
    const Vectors limit   = local_problems.traces_of(exact, load);
    const double  norm    = dual_norm(limit);
    const auto    observe = [&](const Vectors &iterate,
                             const Vectors    &/*traces*/) {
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
    std::array<std::uint64_t, 3> sums = {
      {local_problems.factor_bytes(),
       local_problems.bytes_per_step() + (coarse ? coarse->bytes() : 0),
       local_problems.n_retries() +
         (coarse && comm.rank() == 0 ? coarse_factors->n_retries() : 0)}};
    comm.sum(sums.data(), sums.size());
    statistics.factor_memory     = sums[0];
    statistics.bytes_per_step    = sums[1];
    statistics.workspace_retries = static_cast<unsigned int>(sums[2]);

    statistics.n_skeleton_unknowns = impedance.skeleton.layout().n_global();
    statistics.coarse_size         = coarse ? coarse->size() : 0;
    statistics.precision           = precision();
    statistics.time_convention     = scaling.conjugate ?
                                       TimeConvention::plus_i_omega_t :
                                       TimeConvention::minus_i_omega_t;
    statistics.inner_steps         = std::exchange(exchange->n_steps, 0);

    const unsigned int k          = *settings.exchange.max_steps;
    statistics.exchange_condition = condition_estimate;
    statistics.exchange_epsilon =
      k > 0 ? exchange_epsilon(condition_estimate, k) : 0;
  }
} // namespace gosm::internal
