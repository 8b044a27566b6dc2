#include <balancing/balancing_method.h>
#include <balancing/interiors.h>
#include <balancing/neumann_problem.h>
#include <base/subnormals.h>
#include <coarse/coarse_problem.h>

#include <chrono>

namespace gosm::internal
{
  namespace
  {
    template <typename Number>
    class BalancingMethod final : public FactorizedMethod
    {
    public:
      BalancingMethod(const SplitSystem                &system,
                      const Scaling                    &scaling,
                      const BalancingSettings          &settings,
                      const MemoryBudget               &budget,
                      GlobalFactors                    &coarse_factors,
                      const std::function<void(Phase)> &end_phase)
        : system(system)
        , skeleton(*system.decomposition.skeleton)
        , comm(skeleton.communicator())
        , settings(settings)
        , inverse_scale(1. / scaling.factor)
        , convention(scaling.conjugate ? TimeConvention::plus_i_omega_t :
                                         TimeConvention::minus_i_omega_t)
        , symmetric(is_symmetric(system))
        , n_copies(skeleton.count_copies())
        , locals(system.blocks.size())
      {
        attainable_reduction =
          settings.interiors.precision == Precision::single_precision ? 1e-5 :
                                                                        1e-11;
        operators_agree = true;
        // MUMPS cannot run in several threads.
        thread_limit =
          settings.interiors.solver == DirectSolver::mumps ? 1 : most_threads;

        std::vector<SortedTraces<Number> *> traces;
        for (SortedTraces<Number> &sorted :
             sort_traces<Number>(system.decomposition, n_copies))
          traces.push_back(&(locals[traces.size()].traces = std::move(sorted)));
        {
          const ThreadLimit limit(thread_limit);
          interiors.emplace(system,
                            scaling.factor,
                            settings.shift,
                            settings.interiors,
                            budget,
                            expected_bytes());
        }
        for_locals([&](const Index j) {
          locals[j].factorize(
            interiors->schur_complement<Number>(j, traces[j]->order),
            symmetric);
        });
        end_phase(Phase::factorization);

        find_modes(FacePairs<Number>(traces, system.decomposition));
        std::vector<Matrix<Number>> matrices(locals.size());
        for_locals(
          [&](const Index j) { matrices[j] = locals[j].coarse_matrix(); });
        release_free_memory();
        coarse.emplace(system.layout, names_of_coarse_values(), coarse_factors);
        coarse->factorize(std::move(matrices),
                          symmetric,
                          system.decomposition.coordinates,
                          settings.coarse,
                          budget);
        end_phase(Phase::coarse_space);
      }

      void
      reduce(Vectors &load, Vectors &src) override
      {
        system.layout.update_ghosts(src);
        copies.reinit(skeleton.n_traces(), src.cols());
        interiors->solve(fluxes, copies, &src);
        for_traces(src.cols(),
                   [&](const Index t, const Index u, const Index c) {
                     fluxes(t, c) = src(u, c) / n_copies[t] - fluxes(t, c);
                   });
        load.reinit(skeleton.layout().n_owned(), src.cols());
        sum(load, fluxes);
      }

      void
      apply(Vectors &product, const Vectors &x) override
      {
        spread(x);
        timed([&] { interiors->solve(fluxes, copies); });
        sum(product, fluxes);
      }

      void
      expand(Vectors &dst, const Vectors &solution, const Vectors &src) override
      {
        spread(solution);
        dst.reinit(system.layout.n_local(), src.cols());
        interiors->solve(fluxes, copies, &src, &dst);
        for_traces(src.cols(),
                   [&](const Index t, const Index u, const Index c) {
                     dst(u, c) += copies(t, c) / n_copies[t];
                   });
        for_each_entry(dst.size(), [&](const std::size_t e) {
          dst(e) = times(inverse_scale, dst(e));
        });
        system.layout.add_to_owners(dst);
      }

      void
      transpose() override
      {
        interiors->transpose();
        coarse->factors.transpose();
        for_locals([&](const Index j) { locals[j].transpose(); });
      }

      std::size_t
      factor_bytes() const override
      {
        return interiors->bytes() + dense_bytes() + coarse->factors.bytes();
      }

      void
      report(Statistics &statistics) override
      {
        // A symmetric factor serves both sweeps.
        const std::size_t n_sweeps = symmetric ? 2 : 1;
        const std::size_t local = n_sweeps * interiors->bytes() + dense_bytes();
        std::array<std::uint64_t, 4> sums = {
          {interiors->bytes() + dense_bytes(),
           local + n_sweeps * coarse->factors.bytes(),
           interiors->n_retries() +
             (comm.rank() == 0 ? coarse->factors.n_retries() : 0),
           std::exchange(n_steps, 0) * local}};
        comm.sum(sums.data(), sums.size());
        statistics.factor_memory     = sums[0];
        statistics.bytes_per_step    = sums[1];
        statistics.workspace_retries = static_cast<unsigned int>(sums[2]);
        statistics.local_solve_bytes += sums[3];
        statistics.local_solve_seconds += comm.max(std::exchange(seconds, 0));
        statistics.n_skeleton_unknowns = skeleton.layout().n_global();
        statistics.coarse_size         = coarse->numbering.layout().n_global();
        statistics.has_face_modes      = true;
        statistics.exchange_condition = statistics.exchange_epsilon = 0;
        statistics.time_convention = convention;
      }

    private:
      template <typename Function>
      void
      for_locals(const Function &f)
      {
        parallel_for(locals.size(), [&](const Index j) {
          const FlushSubnormals fast_underflow;
          f(j);
        });
      }

      /**
       * Near a resonance of a subdomain, a few modes drown the errors of all
       * others. So these are held first, and stay in the second round, where
       * their error counts as one.
       */
      void
      find_modes(FacePairs<Number> &&pairs)
      {
        pairs.find_shares(symmetric);
        std::vector<double> thresholds = {settings.threshold};
        const bool          is_strict  = settings.threshold < 0.8;
        if (is_strict)
          thresholds.insert(thresholds.begin(), 1);
        for (const double threshold : thresholds)
          {
            for_locals([&](const Index j) { locals[j].give_green_to_faces(); });
            // A strict threshold could make the coarse solve a direct one.
            pairs.find_modes(threshold, !is_strict);
            for_locals([&](const Index j) { locals[j].constrain(); });
          }
      }

      /** Of the dense blocks at their peak, if a fifth of a face is coarse. */
      std::size_t
      expected_bytes() const
      {
        double kept    = 0;
        double largest = 0;
        for (const NeumannProblem<Number> &local : locals)
          {
            const SortedTraces<Number> &sorted   = local.traces;
            const double                n        = sorted.n_on_faces;
            const double                all      = n + sorted.n_on_wires();
            const double                n_coarse = all - 0.8 * n;
            kept += (symmetric ? 0.6 : 1) * all * all +
                    (all + 2 * n_coarse) * n_coarse;
            for (const Face<Number> &face : sorted.faces)
              kept += 2. * face.size * face.size;
            largest = std::max(largest, all);
          }
        return sizeof(Number) * static_cast<std::size_t>(
                                  kept + 3 * largest * largest * n_threads());
      }

      std::size_t
      dense_bytes() const
      {
        std::size_t bytes = 0;
        for (const NeumannProblem<Number> &local : locals)
          bytes += local.bytes();
        return bytes;
      }

      /** A face's first unknowns name its modes. */
      std::vector<Subdomain>
      names_of_coarse_values() const
      {
        std::vector<Subdomain> names(locals.size());
        for (Index j = 0; j < locals.size(); ++j)
          {
            const auto name = [&](const Index first, const Index count) {
              for (Index i = first; i < first + count; ++i)
                names[j].unknowns.push_back(
                  system.decomposition.subdomains[j]
                    .unknowns[locals[j].traces.order[i]]);
            };
            for (const Face<Number> &face : locals[j].traces.faces)
              name(face.first, face.modes.cols());
            name(locals[j].traces.n_on_faces, locals[j].traces.n_on_wires());
            names[j].n_traces = names[j].size();
          }
        return names;
      }

      /** Call f(trace, its unknown, column) in one thread. */
      template <typename Function>
      void
      for_traces(const Index n_columns, const Function &f) const
      {
        for (Index c = 0; c < n_columns; ++c)
          for (Index j = 0, t = 0; j < locals.size(); ++j)
            for (Index i = 0; t < skeleton.first_trace_of(j + 1); ++i, ++t)
              f(t, system.decomposition.subdomains[j].unknowns[i], c);
      }

      /** Set the `copies` from a skeleton vector without its ghosts. */
      void
      spread(const Vectors &owned)
      {
        ghosted.resize(skeleton.layout().n_local(), owned.cols());
        copy(ghosted.view().row_range(0, owned.rows()), owned.view());
        skeleton.spread(copies, ghosted);
      }

      void
      sum(Vectors &owned, const Vectors &multi_trace)
      {
        skeleton.sum(ghosted, multi_trace);
        copy(owned.view(), ghosted.view());
      }

      template <typename Work>
      void
      timed(const Work &work)
      {
        const auto start = std::chrono::steady_clock::now();
        work();
        seconds += std::chrono::duration<double>(
                     std::chrono::steady_clock::now() - start)
                     .count();
      }

      /** Call f(subdomain, weigh) in threads, where weigh(i) is the place and
       * the weight of a sorted trace. Faces have their own weights. */
      template <typename Function>
      void
      for_subdomains(const Function &f)
      {
        timed([&] {
          for_locals([&](const Index j) {
            f(j, [&](const Index i) {
              const Index t =
                skeleton.first_trace_of(j) + locals[j].traces.order[i];
              return std::pair(
                t, i < locals[j].traces.n_on_faces ? 1 : 1 / n_copies[t]);
            });
          });
        });
        comm.agree();
      }

      void
      precondition(Vectors &x, const Vectors &residual) override
      {
        const Skeleton &numbering = coarse->numbering;
        spread(residual);
        coarse_values.resize(numbering.n_traces(), x.cols());
        for_subdomains([&](const Index j, const auto &weigh) {
          Matrix<Number> sorted(
            static_cast<Index>(locals[j].traces.order.size()), x.cols());
          for (Index i = 0; i < sorted.rows(); ++i)
            for (Index c = 0; c < x.cols(); ++c)
              sorted(i, c) =
                Number(weigh(i).second * copies(weigh(i).first, c));
          locals[j].begin_solve(sorted, numbering.part(coarse_values, j));
        });
        coarse->solve(coarse_values);
        for_subdomains([&](const Index j, const auto &weigh) {
          const Matrix<Number> sorted =
            locals[j].end_solve(numbering.part(coarse_values, j));
          for (Index i = 0; i < sorted.rows(); ++i)
            for (Index c = 0; c < x.cols(); ++c)
              copies(weigh(i).first, c) =
                weigh(i).second * Complex(sorted(i, c));
        });
        sum(x, copies);
        ++n_steps;
      }

      const SplitSystem      &system;
      const Skeleton         &skeleton;
      const Communicator     &comm;
      const BalancingSettings settings;
      const Complex           inverse_scale;
      const TimeConvention    convention;
      const bool              symmetric;
      /** The number of subdomains that have each trace. */
      const std::vector<double> n_copies;

      std::optional<Interiors>            interiors;
      std::vector<NeumannProblem<Number>> locals;
      std::optional<CoarseProblem>        coarse;

      Vectors ghosted;
      Vectors copies;
      Vectors fluxes;
      Vectors coarse_values;
      /** Since the last report, and the time of their local solves. */
      std::uint64_t n_steps = 0;
      double        seconds = 0;
    };
  } // namespace

  std::unique_ptr<FactorizedMethod>
  make_balancing_method(const SplitSystem                &system,
                        const Scaling                    &scaling,
                        const BalancingSettings          &settings,
                        const MemoryBudget               &budget,
                        GlobalFactors                    &coarse_factors,
                        const std::function<void(Phase)> &end_phase)
  {
    if (settings.coarse.precision == Precision::single_precision)
      return std::make_unique<BalancingMethod<SingleComplex>>(
        system, scaling, settings, budget, coarse_factors, end_phase);
    return std::make_unique<BalancingMethod<Complex>>(
      system, scaling, settings, budget, coarse_factors, end_phase);
  }
} // namespace gosm::internal
