#include <base/blas.h>
#include <base/subnormals.h>
#include <direct/orderings.h>
#include <schwarz/local_problems.h>

#include <chrono>

namespace gosm::internal
{
  namespace
  {
    /** The traces whose response is kept as a dense block: all or none. */
    Index
    n_dense_traces(const Subdomain          &subdomain,
                   const LocalSolverOptions &options)
    {
      // On small blocks the libraries' solves are bound by their overhead.
      const bool is_faster =
        options.solver != DirectSolver::multifrontal &&
        std::size_t(subdomain.n_traces) * subdomain.n_traces <=
          48 * std::size_t(subdomain.size());
      return options.dense_scattering == Toggle::on ||
                 (options.dense_scattering == Toggle::automatic && is_faster) ?
               subdomain.n_traces :
               0;
    }

    template <typename T>
    bool
    have_same_pattern(const Csr<T> &a, const Csr<T> &b)
    {
      return a.start == b.start && a.columns == b.columns;
    }

    /** For each subdomain, the first one whose local problem has its pattern.
     */
    std::vector<Index>
    find_equal_patterns(const SplitSystem &system, const Impedance &impedance)
    {
      std::vector<Index> first(system.blocks.size());
      parallel_for(first.size(), [&](const Index j) {
        const SquareMatrix   &a = system.blocks[j];
        const LocalImpedance &t = impedance.blocks[j];
        Index                 i = 0;
        while (
          i < j &&
          !(system.blocks[i].symmetric == a.symmetric &&
            system.blocks[i].entries.columns.size() ==
              a.entries.columns.size() &&
            impedance.blocks[i].n_traces() == t.n_traces() &&
            have_same_pattern(impedance.blocks[i].extended(), t.extended()) &&
            have_same_pattern(system.blocks[i].entries, a.entries)))
          ++i;
        first[j] = i;
      });
      return first;
    }

    /**
     * An impedance that differs much in phase from the matrix reflects, or even
     * resonates, as in a metal, on a nearly soft wall or in a PML. All copies
     * of a trace get the same turn, so that the turned blocks still add up to
     * the turned matrix.
     */
    std::vector<Complex>
    find_turns(const std::vector<double> &angles)
    {
      // Ordinary losses stay above -free_angle. Positive angles come from a
      // PML, whose modes have phases from about zero up to the diagonal's.
      constexpr double     free_angle = 0.7;
      constexpr double     pml_share  = 0.5;
      std::vector<Complex> turns;
      turns.reserve(angles.size());
      for (const double angle : angles)
        turns.push_back(std::polar(
          1.,
          -(angle > 0 ? pml_share * angle : std::min(angle + free_angle, 0.)) /
            2));
      return turns;
    }
  } // namespace

  LocalProblems::LocalProblems(const SplitSystem         &system,
                               const Scaling             &scaling,
                               const Impedance           &impedance,
                               const std::vector<double> &weights,
                               const Complex              z,
                               const std::vector<double> &angles)
    : system(system)
    , skeleton(*system.decomposition.skeleton)
    , scaling(scaling)
    , impedance(impedance)
    , weights(weights)
    , z(z)
    , turns(find_turns(angles))
  {}

  void
  LocalProblems::assemble(const Index     j,
                          const Precision precision,
                          Triplets       &matrix) const
  {
    const SquareMatrix   &a = system.blocks[j];
    const LocalImpedance &t = impedance.blocks[j];
    matrix.reset(a.size() + t.n_inner(), a.symmetric, precision);
    matrix.reserve(a.entries.values.size() + t.extended().values.size());

    const Complex        inverse_factor = 1. / scaling.factor;
    const Complex *const turn     = turns.data() + skeleton.first_trace_of(j);
    const Index          n_traces = t.n_traces();
    a.entries.for_each([&](const Index i, const Index k, const Complex value) {
      Complex entry = scaling.oriented(times(inverse_factor, value));
      for (const Index unknown : {i, k})
        if (unknown < n_traces)
          entry = times(entry, turn[unknown]);
      matrix.add(i, k, entry);
    });

    const Complex minus_i_z = -imaginary_unit * z;
    const auto    place     = [&](const Index i) {
      return i < t.n_traces() ? i : a.size() + i - t.n_traces();
    };
    t.extended().for_each(
      [&](const Index i, const Index k, const double value) {
        if (k >= i || !a.symmetric)
          matrix.add(place(i), place(k), value * minus_i_z);
      });
  }

  SparseFactors::Estimate
  LocalProblems::analyze(Decomposition            &decomposition,
                         const LocalSolverOptions &options)
  {
    std::vector<SparseFactors::Estimate> estimates(locals.size());
    PerThread<Triplets>                  matrices;
    const auto                           analyze_afresh = [&](const Index j) {
      Subdomain &subdomain = decomposition.subdomains[j];
      Triplets  &matrix    = matrices.get();
      assemble(j, options.precision, matrix);
      if (subdomain.elimination_order.size() != matrix.size)
        {
          std::vector<Coordinates> points;
          for (const Index unknown : subdomain.unknowns)
            points.push_back(decomposition.coordinates[unknown]);
          const std::vector<Coordinates> &of_layer = impedance.blocks[j].points;
          points.insert(points.end(),
                        of_layer.begin() + subdomain.n_traces,
                        of_layer.end());
          subdomain.elimination_order = order_by_coordinates(matrix, points);
        }
      locals[j].factors = make_sparse_factors(options, "a subdomain's matrix");
      estimates[j] = locals[j].factors->analyze(
        matrix,
        {subdomain.elimination_order, {}, n_dense_traces(subdomain, options)});
    };

    const std::vector<Index> model = find_equal_patterns(system, impedance);
    parallel_for(locals.size(), [&](const Index j) {
      if (model[j] == j && system.blocks[j].size() > 0)
        analyze_afresh(j);
    });
    parallel_for(locals.size(), [&](const Index j) {
      if (model[j] == j || system.blocks[j].size() == 0)
        return;
      locals[j].factors = locals[model[j]].factors->share_analysis();
      estimates[j]      = estimates[model[j]];
      if (!locals[j].factors)
        analyze_afresh(j);
    });

    SparseFactors::Estimate total;
    for (const SparseFactors::Estimate &estimate : estimates)
      total.append(estimate);
    total.peak += (n_threads() - 1) * (total.peak - total.kept);
    return total;
  }

  void
  LocalProblems::factorize(Decomposition            &decomposition,
                           const LocalSolverOptions &options,
                           const MemoryBudget       &budget,
                           const std::size_t         other_bytes)
  {
    const bool is_single = options.precision == Precision::single_precision;
    locals.resize(decomposition.n_local());
    std::size_t bytes = other_bytes + analyze(decomposition, options).peak;
    for (const Subdomain &subdomain : decomposition.subdomains)
      {
        const std::size_t n = n_dense_traces(subdomain, options);
        bytes += n * n * (is_single ? sizeof(SingleComplex) : sizeof(Complex));
      }
    budget.require(bytes, "the local factors and the coarse basis");
    skeleton.communicator().agree();

    PerThread<Triplets> matrices;
    parallel_for(locals.size(), [&](const Index j) {
      Local &local = locals[j];
      if (!local.factors)
        return;
      assemble(j, options.precision, matrices.get());
      local.factors->budget = budget;
      Vectors response      = local.factors->factorize(matrices.get());
      if (is_single)
        {
          local.single_response.resize(response.rows(), response.cols());
          copy(local.single_response.view(), response.view());
        }
      else
        local.double_response = std::move(response);
    });
  }

  void
  LocalProblems::transpose()
  {
    for (Local &local : locals)
      if (local.factors)
        local.factors->is_transposed = !local.factors->is_transposed;
  }

  void
  LocalProblems::respond(const Index               j,
                         const View<Complex>       u,
                         const View<const Complex> q) const
  {
    const Local &local = locals[j];
    const Op     op    = local.factors && local.factors->is_transposed ?
                           Op::transposed :
                           Op::plain;
    if (local.single_response.size() > 0)
      {
        const FlushSubnormals fast_underflow;
        auto &[work, single_q, single_u] = scratch.get();
        single_q.resize(q.rows, q.cols);
        single_u.resize(q.rows, q.cols);
        copy(single_q.view(), q);
        multiply(single_u.view(),
                 op,
                 local.single_response.view(),
                 Op::plain,
                 single_q.view());
        copy(u, single_u.view());
      }
    else if (local.double_response.size() > 0)
      multiply(u, op, local.double_response.view(), Op::plain, q);
    else if (q.rows > 0 && q.cols > 0)
      local.factors->solve(u, q);
  }

  void
  LocalProblems::respond(Vectors &u, const Vectors &q) const
  {
    u.resize(q.rows(), q.cols());
    const auto start = std::chrono::steady_clock::now();
    parallel_for(locals.size(), [&](const Index j) {
      respond(j, skeleton.part(u, j), skeleton.part(q, j));
    });
    timing.seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
        .count();
    ++timing.n_responses;
    skeleton.communicator().agree();
  }

  Vectors &
  LocalProblems::gather_load(const Index j, const Vectors &load) const
  {
    const Subdomain &subdomain = system.decomposition.subdomains[j];
    const Index      first     = skeleton.first_trace_of(j);
    Vectors         &work      = scratch.get().work;
    work.resize(subdomain.size(), load.cols());
    for (Index c = 0; c < load.cols(); ++c)
      {
        for (Index i = 0; i < subdomain.size(); ++i)
          work(i, c) = scaling.oriented(load(subdomain.unknowns[i], c));
        for (Index i = 0; i < subdomain.n_traces; ++i)
          work(i, c) = times(weights[first + i] * turns[first + i], work(i, c));
      }
    return work;
  }

  void
  LocalProblems::respond_to_load(Vectors &u, const Vectors &load) const
  {
    u.reinit(skeleton.n_traces(), load.cols());
    parallel_for(locals.size(), [&](const Index j) {
      const Vectors &work = gather_load(j, load);
      // Sources are often small, and leave most subdomains without a load.
      if (std::any_of(work.column(0),
                      work.column(work.cols()),
                      [](const Complex value) { return value != 0.; }))
        locals[j].factors->solve(skeleton.part(u, j), work.view());
    });
    skeleton.communicator().agree();
  }

  void
  LocalProblems::solve(Vectors       &solution,
                       const Vectors &q,
                       const Vectors &load) const
  {
    const Complex inverse_factor = 1. / scaling.factor;
    solution.reinit(system.layout.n_local(), load.cols());
    Vectors traces(q.rows(), q.cols());
    parallel_for(locals.size(), [&](const Index j) {
      if (!locals[j].factors)
        return;
      const Subdomain &subdomain = system.decomposition.subdomains[j];
      const Index      first     = skeleton.first_trace_of(j);
      Vectors         &work      = gather_load(j, load);
      for (Index c = 0; c < load.cols(); ++c)
        add_scaled(subdomain.n_traces, 1., q.column(c) + first, work.column(c));
      locals[j].factors->solve(work.view(), work.view());
      for (Index c = 0; c < load.cols(); ++c)
        for (Index i = 0; i < subdomain.size(); ++i)
          (i < subdomain.n_traces ? traces(first + i, c) :
                                    solution(subdomain.unknowns[i], c)) =
            times(inverse_factor, scaling.oriented(work(i, c)));
    });

    // Subdomains share their traces, so one thread adds these up.
    for (Index c = 0; c < load.cols(); ++c)
      for (Index j = 0, t = 0; j < locals.size(); ++j)
        for (Index i = 0; t < skeleton.first_trace_of(j + 1); ++i, ++t)
          solution(system.decomposition.subdomains[j].unknowns[i], c) +=
            times(weights[t] * scaling.oriented(turns[t]), traces(t, c));
    system.layout.add_to_owners(solution);
  }

  Vectors
  LocalProblems::traces_of(const Vectors &x, const Vectors &load) const
  {
    Vectors u(skeleton.n_traces(), 1);
    Vectors q(skeleton.n_traces(), 1);
    for (Index j = 0; j < locals.size(); ++j)
      {
        const Subdomain     &subdomain = system.decomposition.subdomains[j];
        std::vector<Complex> local_x;
        for (const Index unknown : subdomain.unknowns)
          local_x.push_back(x(unknown));
        std::vector<Complex> flux(subdomain.size());
        system.blocks[j].vmult_add(
          flux.data(), local_x.data(), 0, subdomain.size(), 0);
        const Vectors &work = gather_load(j, load);
        for (Index i = 0; i < subdomain.n_traces; ++i)
          {
            const Index t = skeleton.first_trace_of(j) + i;
            u(t) = scaling.oriented(scaling.factor * local_x[i]) / turns[t];
            q(t) = scaling.oriented(flux[i]) * turns[t] - work(i);
          }
      }
    Vectors t_u;
    impedance.vmult(t_u, u);
    add_scaled(q, -imaginary_unit * z, t_u);
    return q;
  }

  std::size_t
  LocalProblems::factor_bytes() const
  {
    std::size_t bytes = 0;
    for (const Local &local : locals)
      bytes += (local.factors ? local.factors->bytes() : 0) +
               local.single_response.bytes() + local.double_response.bytes();
    return bytes;
  }

  std::size_t
  LocalProblems::bytes_per_step() const
  {
    std::size_t bytes = 0;
    for (Index j = 0; j < locals.size(); ++j)
      if (const std::size_t dense = locals[j].single_response.bytes() +
                                    locals[j].double_response.bytes();
          dense > 0)
        bytes += dense;
      else if (locals[j].factors) // a symmetric factor serves both sweeps
        bytes +=
          (system.blocks[j].symmetric ? 2 : 1) * locals[j].factors->bytes();
    return bytes;
  }

  unsigned int
  LocalProblems::n_retries() const
  {
    unsigned int count = 0;
    for (const Local &local : locals)
      count += local.factors ? local.factors->n_retries : 0;
    return count;
  }
} // namespace gosm::internal
