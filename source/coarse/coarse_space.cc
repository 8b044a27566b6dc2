#include <base/blas.h>
#include <base/subnormals.h>
#include <coarse/coarse_space.h>
#include <direct/orderings.h>

// The block of E for subdomains i and j is a sum over the traces t they share:
//
//   E_ij = Σ_t  D_i V_i(t)ᵀ Λ_j(t) + i z (D_j - δ_ij) Z_i(t)ᵀ U_j(t),
//
// with the fluxes Λ = Z + i z T U. Subdomain i sends its rows to subdomain j.
namespace gosm::internal
{
  namespace
  {
    /** D Vᵀ and Zᵀ of one subdomain at the traces of an interface, side by
     * side. */
    void
    append_test_rows(std::vector<float>  &message,
                     const Matrix<float> &modes,
                     const Matrix<float> &fluxes,
                     const double        *weights,
                     const Interface     &interface)
    {
      for (const Index t : interface.traces)
        for (Index m = 0; m < modes.rows(); ++m)
          message.push_back(static_cast<float>(weights[t]) * modes(m, t));
      for (const Index t : interface.traces)
        message.insert(message.end(), fluxes.column(t), fluxes.column(t + 1));
    }

    /** What multiplies the test rows: Λᵀ and the weighted Uᵀ. */
    void
    gather_trial_rows(Matrix<SingleComplex>       &rows,
                      const Matrix<SingleComplex> &fluxes,
                      const Matrix<SingleComplex> &responses,
                      const double                *weights,
                      const Interface             &interface,
                      const Complex                z,
                      const bool                   is_diagonal_block)
    {
      const auto n = static_cast<Index>(interface.traces.size());
      rows.resize(fluxes.rows(), 2 * n);
      for (Index k = 0; k < n; ++k)
        {
          const Index   t = interface.traces[k];
          const Complex factor =
            (weights[t] - (is_diagonal_block ? 1 : 0)) * imaginary_unit * z;
          std::copy_n(fluxes.column(t), fluxes.rows(), rows.column(k));
          for (Index m = 0; m < rows.rows(); ++m)
            rows(m, n + k) =
              SingleComplex(times(factor, Complex(responses(m, t))));
        }
    }
  } // namespace

  CoarseSpace::CoarseSpace(const Decomposition       &decomposition,
                           std::vector<SurfacePencil> pencils,
                           const ModeSelection       &selection,
                           GlobalFactors             &factors)
    : decomposition(decomposition)
    , skeleton(*decomposition.skeleton)
    , factors(factors)
    , responses(pencils.size())
    , first_mode(decomposition.offsets.back() + 1, 0)
  {
    for (Index j = 0; j < pencils.size(); ++j)
      {
        modes.push_back(
          low_surface_modes(std::exchange(pencils[j], {}), selection));
        first_mode[decomposition.first_subdomain + j + 1] = modes[j].rows();
      }
    skeleton.communicator().sum(first_mode.data(), first_mode.size());
    std::partial_sum(first_mode.begin(), first_mode.end(), first_mode.begin());
  }

  std::vector<Index>
  CoarseSpace::order_modes(
    const std::vector<std::vector<Interface>> &interfaces) const
  {
    // The graph of the subdomains is small enough to be ordered on one rank.
    const Communicator                &comm = skeleton.communicator();
    ByRank<std::array<GlobalIndex, 2>> edges;
    for (Index j = 0; j < interfaces.size(); ++j)
      for (const Interface &interface : interfaces[j])
        edges[0].push_back(
          {{decomposition.first_subdomain + j, interface.neighbor}});
    edges = comm.exchange(std::move(edges));
    if (comm.rank() != 0)
      return {};

    Triplets graph;
    graph.reset(
      decomposition.offsets.back(), false, Precision::single_precision);
    for (const auto &[rank, list] : edges)
      for (const auto &[from, to] : list)
        graph.add(from, to, 1.);
    std::vector<Index> order;
    for (const Index subdomain : order_by_metis(graph))
      for (GlobalIndex mode = first_mode[subdomain];
           mode < first_mode[subdomain + 1];
           ++mode)
        order.push_back(static_cast<Index>(mode));
    return order;
  }

  void
  CoarseSpace::factorize(const TraceOperator       &response,
                         const TraceOperator       &impedance,
                         const std::vector<double> &weights,
                         const Complex              z,
                         const LocalSolverOptions  &options,
                         const MemoryBudget        &budget)
  {
    const Communicator &comm  = skeleton.communicator();
    const GlobalIndex   first = decomposition.first_subdomain;
    const std::vector<std::vector<Interface>> interfaces =
      skeleton.find_interfaces(first);
    const auto rank_of = [&](const GlobalIndex subdomain) {
      return Layout::owner_of(decomposition.offsets, subdomain);
    };
    const auto weights_of = [&](const Index j) {
      return weights.data() + skeleton.first_trace_of(j);
    };

    Vectors                    vectors;
    Vectors                    trial;
    std::vector<Matrix<float>> trial_rows(modes.size());
    std::size_t                n_entries = 0;
    for (Index j = 0; j < modes.size(); ++j)
      {
        vectors.resize(modes[j].cols(), modes[j].rows());
        trial.resize(vectors.rows(), vectors.cols());
        copy_transposed(vectors.view(), modes[j].view());
        impedance(j, trial.view(), vectors.view());
        trial_rows[j].resize(modes[j].rows(), modes[j].cols());
        for (Index m = 0; m < trial.cols(); ++m)
          for (Index t = 0; t < trial.rows(); ++t)
            trial_rows[j](m, t) = static_cast<float>(trial(t, m).real());
        for (const Interface &interface : interfaces[j])
          n_entries +=
            std::size_t(modes[j].rows()) * n_modes(interface.neighbor);
      }
    budget.require(n_entries * (2 * sizeof(int) + sizeof(Complex)),
                   "the coarse matrix");

    // Messages go by receiving subdomain and then by sender, as they are read.
    std::map<std::pair<GlobalIndex, Index>, const Interface *> outgoing;
    for (Index i = 0; i < modes.size(); ++i)
      for (const Interface &interface : interfaces[i])
        outgoing[{interface.neighbor, i}] = &interface;
    ByRank<float> mail;
    for (const auto &[pair, interface] : outgoing)
      if (const auto [receiver, i] = pair; rank_of(receiver) != comm.rank())
        append_test_rows(mail[rank_of(receiver)],
                         modes[i],
                         trial_rows[i],
                         weights_of(i),
                         *interface);
    mail = comm.exchange(std::move(mail));

    Triplets entries;
    entries.reset(size(), false, options.precision);
    entries.reserve(n_entries);
    std::map<int, std::size_t> n_read;
    std::vector<float>         own_test_rows;
    Matrix<SingleComplex>      fluxes;
    Vectors                    t_u;
    for (Index j = 0; j < modes.size(); ++j)
      {
        const FlushSubnormals fast_underflow;
        const Index           m = modes[j].rows();
        for (Vectors *block : {&trial, &vectors, &t_u})
          block->resize(modes[j].cols(), m);
        copy_transposed(trial.view(), trial_rows[j].view());
        response(j, vectors.view(), trial.view());
        impedance(j, t_u.view(), vectors.view());
        add_scaled(trial, imaginary_unit * z, t_u);
        responses[j].resize(m, modes[j].cols());
        fluxes.resize(m, modes[j].cols());
        copy_transposed(responses[j].view(), vectors.view());
        copy_transposed(fluxes.view(), trial.view());

        for (const Interface &interface : interfaces[j])
          {
            const GlobalIndex other = interface.neighbor;
            gather_trial_rows(by_trace,
                              fluxes,
                              responses[j],
                              weights_of(j),
                              interface,
                              z,
                              other == first + j);
            View<const float> test_rows{
              nullptr, n_modes(other), by_trace.cols(), n_modes(other)};
            if (const int rank = rank_of(other); rank != comm.rank())
              test_rows.data =
                mail[rank].data() +
                std::exchange(n_read[rank],
                              n_read[rank] +
                                std::size_t(test_rows.rows) * test_rows.cols);
            else
              {
                const auto i = static_cast<Index>(other - first);
                own_test_rows.clear();
                append_test_rows(own_test_rows,
                                 modes[i],
                                 trial_rows[i],
                                 weights_of(i),
                                 *outgoing.at({first + j, i}));
                test_rows.data = own_test_rows.data();
              }

            by_mode.resize(m, test_rows.rows);
            multiply(as_real(by_mode.view()),
                     Op::plain,
                     as_real(by_trace.view()),
                     Op::transposed,
                     test_rows);
            for (Index row = 0; row < test_rows.rows; ++row)
              for (Index column = 0; column < m; ++column)
                entries.add(first_mode[other] + row,
                            first_mode[first + j] + column,
                            by_mode(column, row));
          }
      }
    trial_rows.clear();
    mail.clear();
    by_trace = {};
    release_free_memory();

    Structure structure{order_modes(interfaces), first_mode, 0};
    sort_unique(structure.block_starts);

    std::vector<GlobalIndex> offsets;
    for (const GlobalIndex subdomain : decomposition.offsets)
      offsets.push_back(first_mode[subdomain]);
    factors.factorize(std::move(entries),
                      std::move(structure),
                      offsets,
                      options,
                      budget,
                      "the coarse matrix");
  }

  void
  CoarseSpace::solve(Vectors &v, Vectors &u, const Vectors &tested) const
  {
    const FlushSubnormals    fast_underflow;
    const Index              n_columns = tested.cols();
    const GlobalIndex *const first =
      first_mode.data() + decomposition.first_subdomain;
    coefficients.resize(static_cast<Index>(first[modes.size()] - first[0]),
                        n_columns);
    const auto part = [&](const Index j) {
      return coefficients.view().row_range(
        static_cast<Index>(first[j] - first[0]), modes[j].rows());
    };

    // Transposed, a complex block is a real one of twice the rows.
    for (Index j = 0; j < modes.size(); ++j)
      {
        by_trace.resize(n_columns, modes[j].cols());
        by_mode.resize(n_columns, modes[j].rows());
        copy_transposed(by_trace.view(), skeleton.part(tested, j));
        multiply(as_real(by_mode.view()),
                 Op::plain,
                 as_real(by_trace.view()),
                 Op::transposed,
                 modes[j].view());
        copy_transposed(part(j), by_mode.view());
      }

    factors.solve(coefficients.view());

    v.resize(tested.rows(), n_columns);
    u.resize(tested.rows(), n_columns);
    for (Index j = 0; j < modes.size(); ++j)
      {
        by_trace.reinit(n_columns, modes[j].cols());
        by_mode.resize(n_columns, modes[j].rows());
        copy_transposed(by_mode.view(), part(j));
        multiply(as_real(by_trace.view()),
                 Op::plain,
                 as_real(by_mode.view()),
                 Op::plain,
                 modes[j].view());
        copy_transposed(skeleton.part(v, j), by_trace.view());

        by_trace.resize(modes[j].cols(), n_columns);
        by_mode.resize(modes[j].rows(), n_columns);
        copy(by_mode.view(), part(j));
        multiply(by_trace.view(),
                 Op::transposed,
                 responses[j].view(),
                 Op::plain,
                 by_mode.view());
        copy(skeleton.part(u, j), by_trace.view());
      }
  }

  std::size_t
  CoarseSpace::bytes() const
  {
    std::size_t total = factors.bytes();
    for (Index j = 0; j < modes.size(); ++j)
      total += 2 * modes[j].bytes() + responses[j].bytes();
    return total;
  }
} // namespace gosm::internal
