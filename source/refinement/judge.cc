#include <parallel/threads.h>
#include <refinement/judge.h>

namespace gosm::internal
{
  namespace
  {
    /** The further norms may exceed their bounds by this, which spares
     * well-scaled problems a step. */
    constexpr double slack = 2;
    /** An absolute tolerance does not ask more digits of them than this. */
    constexpr double least_relative_bound = 1e-12;
    /** A residual entry below this many ε (|A| |x| + |b|) is a rounding error.
     */
    constexpr double noise = 4;
    /** A field counts as at least this share of the strongest, since zero
     * cannot be resolved. */
    constexpr double weakest_field = 1e-14;

    constexpr Index rows_of_sum = 8192;
  } // namespace

  struct Judge::Sums
  {
    /** Of the residual without and with its rounding errors, and of |A| |x| +
     * |b|. */
    std::array<Norms, 3> squares   = {};
    Norms                strongest = {};
  };

  Judge::Norms
  Judge::weights_of(const Index row) const
  {
    const Balance::Side &side = balance.of_rows(system);
    return {{1, side.row_weights[row], magnitude(side.scales[row])}};
  }

  Judge::Judge(const System   &system,
               const Balance  &balance,
               const Vectors  &b,
               const Vectors  &load,
               const Accuracy &accuracy,
               const double    epsilon)
    : system(system)
    , balance(balance)
    , b(b)
    , accuracy(accuracy)
    , epsilon(epsilon)
    , columns(b.cols())
    , is_dominant(system.layout.n_owned(), false)
  {
    const Index n = system.layout.n_owned();
    for (const System::Entry &entry : balance.dominant_diagonal)
      is_dominant[entry.row] = true;
    const std::vector<double> whole = system.layout.norms(b);
    Vectors                   weighted(n, 2);
    for (Index c = 0; c < b.cols(); ++c)
      {
        for_each_entry(n, [&](const Index u) {
          const bool is_solved =
            is_dominant[u] &&
            magnitude(load(u, c)) <= noise * epsilon * magnitude(b(u, c));
          for (const Norm norm : {equilibrated, balanced})
            weighted(u, norm - 1) =
              is_solved ? 0. : weights_of(u)[norm] * load(u, c);
        });
        const std::vector<double> loads =
          column_norms(weighted, system.layout.communicator());
        const double further = slack * std::max({accuracy.tolerance / whole[c],
                                                 accuracy.reduction,
                                                 least_relative_bound});
        columns[c]           = {
                    {{whole[c], loads[0], loads[1]}},
                    {{std::max(accuracy.target / whole[c], 1e-100), further, further}}};
        if (accuracy.is_direct)
          columns[c].bounds.fill(8 * epsilon);
      }
  }

  Judge::Sums
  Judge::sum_rows(const Vectors &residual, const Index c) const
  {
    const Index n = system.layout.n_owned();
    Norms       unit;
    for (Index k = 0; k < n_norms; ++k)
      unit[k] = 1 / columns[c].loads[k];
    std::vector<Sums> parts(n / rows_of_sum + 1);
    parallel_ranges(n, rows_of_sum, [&](const Index first, const Index last) {
      Sums sums;
      for (Index u = first; u < last; ++u)
        {
          const Complex r      = residual(u, c);
          const bool  is_noise = magnitude(r) <= noise * epsilon * sizes(u, c);
          const Norms weights  = weights_of(u);
          for (Index k = 0; k < n_norms && !(is_noise && is_dominant[u]); ++k)
            {
              // Beyond this the size does not matter, and the sums would
              // overflow.
              const double square =
                std::min(std::norm(weights[k] * r * unit[k]), 1e290);
              const double size =
                std::min(weights[k] * sizes(u, c) * unit[k], 1e145);
              sums.squares[0][k] += is_noise ? 0 : square;
              sums.squares[1][k] += square;
              sums.squares[2][k] += size * size;
              if (!is_dominant[u])
                sums.strongest[k] =
                  std::max(sums.strongest[k], weights[k] * sizes(u, c));
            }
        }
      parts[first / rows_of_sum] = sums;
    });

    std::array<double, 3 *n_norms> squares = {};
    Sums                           total;
    for (const Sums &part : parts)
      for (Index e = 0; e < squares.size(); ++e)
        {
          squares[e] += part.squares[e / n_norms][e % n_norms];
          total.strongest[e % n_norms] =
            std::max(total.strongest[e % n_norms], part.strongest[e % n_norms]);
        }
    const Communicator &comm = system.layout.communicator();
    comm.sum(squares.data(), squares.size());
    for (Index e = 0; e < squares.size(); ++e)
      total.squares[e / n_norms][e % n_norms] = squares[e];
    for (const Norm norm : {equilibrated, balanced})
      total.strongest[norm] = comm.max(total.strongest[norm]);
    return total;
  }

  void
  Judge::assess(std::vector<Assessment> &results,
                Vectors                 &residual,
                const Vectors           &x)
  {
    const Index         n    = system.layout.n_owned();
    const Communicator &comm = system.layout.communicator();
    system.absolute_product(sizes, x);
    for (Index c = 0; c < x.cols(); ++c)
      {
        Assessment &result = results[c];
        result             = {result.plain};
        if (!std::isfinite(result.plain))
          result.excess = result.size = result.plain;
        if (has_no_load(c) || !std::isfinite(result.plain))
          continue;
        for_each_entry(n, [&](const std::size_t u) {
          sizes(u, c) += sum_of_parts(b(u, c));
        });
        const Sums   sums   = sum_rows(residual, c);
        const Norms &bounds = columns[c].bounds;

        // An iterate so large that its rounding errors hide the load is no
        // answer.
        result.share_of_load    = std::sqrt(sums.squares[1][balanced]);
        const bool is_credible  = result.share_of_load < 0.5;
        result.is_near_rounding = is_credible;
        for (Index k = 0; k < n_norms; ++k)
          {
            result.size =
              std::sqrt(sums.squares[is_credible ? 0 : 1][k]) / bounds[k];
            result.excess = std::max(result.excess, result.size);
            result.is_near_rounding &=
              result.size <= 1 ||
              sums.squares[1][k] <=
                std::pow(2 * noise * epsilon, 2) * sums.squares[2][k];
          }

        std::vector<double> worst(n / rows_of_sum + 1, 0.);
        parallel_ranges(
          n, rows_of_sum, [&](const Index first, const Index last) {
            double largest = 0;
            for (Index u = first; u < last; ++u)
              if (const double r = magnitude(residual(u, c)); r > 0)
                {
                  const Norms  weights = weights_of(u);
                  const double least =
                    weakest_field *
                    std::min(sums.strongest[equilibrated] /
                               weights[equilibrated],
                             sums.strongest[balanced] / weights[balanced]);
                  largest = std::max(largest, r / (sizes(u, c) + least));
                  if (is_credible && r <= noise * epsilon * sizes(u, c))
                    residual(u, c) = 0;
                }
            worst[first / rows_of_sum] = largest;
          });
        result.backward_error =
          comm.max(*std::max_element(worst.begin(), worst.end()));
        if (accuracy.weak_fields != Accuracy::WeakFields::ignored)
          result.weak_excess = result.backward_error /
                               std::max(bounds[balanced] / slack, 64 * epsilon);
      }
  }
} // namespace gosm::internal
