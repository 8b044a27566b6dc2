#include <base/blas.h>
#include <krylov/conjugate_gradients.h>
#include <krylov/flexible_gmres.h>
#include <parallel/layout.h>
#include <parallel/threads.h>

#include <optional>

namespace gosm::internal
{
  namespace
  {
    /** Sums run over ranges of this many rows, whatever the number of threads.
     */
    constexpr Index rows_of_range = 4096;

    /** y += Σ coefficients[i] vectors[i], in one column. */
    void
    add_combination(Vectors                    &y,
                    const Index                 column,
                    const std::deque<Vectors>  &vectors,
                    const std::vector<Complex> &coefficients)
    {
      parallel_ranges(y.rows(),
                      rows_of_range,
                      [&](const std::size_t first, const std::size_t last) {
                        for (std::size_t i = 0; i < coefficients.size(); ++i)
                          add_scaled(static_cast<Index>(last - first),
                                     coefficients[i],
                                     vectors[i].column(column) + first,
                                     y.column(column) + first);
                      });
    }

    void
    normalize(Vectors &vectors, const Index column, const double norm)
    {
      const double factor = norm > 0 ? 1 / norm : 0;
      for_each_entry(vectors.rows(), [&](const std::size_t i) {
        vectors(i, column) *= factor;
      });
    }

    /** The largest ratio between two lists of norms. */
    double
    worst_ratio(const std::vector<double> &now,
                const std::vector<double> &before)
    {
      double ratio = 0;
      for (std::size_t c = 0; c < now.size(); ++c)
        ratio = before[c] > 0 ? std::max(ratio, now[c] / before[c]) : ratio;
      return ratio;
    }

    bool
    is_progress(const double reduction, const unsigned int n_steps)
    {
      return reduction < std::pow(0.9999, n_steps);
    }
  } // namespace

  std::vector<double>
  FlexibleGmres::start_basis()
  {
    Vectors            &first = basis[0];
    std::vector<double> norms = column_norms(first, comm);

    problems.resize(first.cols());
    for (Index c = 0; c < first.cols(); ++c)
      {
        normalize(first, c, norms[c]);
        problems[c].reset(norms[c]);
      }
    return norms;
  }

  bool
  FlexibleGmres::orthogonalize(const unsigned int j, Vectors &hessenberg)
  {
    Vectors &w = basis[j];
    products.reinit(j + 1, w.cols());
    Vectors parts(j + 1, (w.rows() + rows_of_range - 1) / rows_of_range);
    for (Index c = 0; c < w.cols(); ++c)
      {
        parallel_ranges(w.rows(),
                        rows_of_range,
                        [&](const std::size_t first, const std::size_t last) {
                          for (unsigned int i = 0; i <= j; ++i)
                            parts(i, first / rows_of_range) =
                              dot(static_cast<Index>(last - first),
                                  basis[i].column(c) + first,
                                  w.column(c) + first);
                        });
        for (Index range = 0; range < parts.cols(); ++range)
          add_scaled(j + 1, 1., parts.column(range), products.column(c));
      }
    comm.sum(products.column(0), products.size());

    bool has_cancelled = false;
    for (Index c = 0; c < w.cols(); ++c)
      {
        // Pythagoras gives the new length without a second reduction.
        double               square = products(j, c).real();
        std::vector<Complex> coefficients(j);
        for (unsigned int i = 0; i < j; ++i)
          {
            coefficients[i] = -products(i, c);
            hessenberg(i, c) += products(i, c);
            square -= std::norm(products(i, c));
          }
        add_combination(w, c, basis, coefficients);
        hessenberg(j, c) = std::sqrt(std::max(square, 0.));
        has_cancelled = has_cancelled || square < 1e-4 * products(j, c).real();
      }
    return has_cancelled;
  }

  std::vector<double>
  FlexibleGmres::extend_basis(const Operator    &f,
                              const Operator    &preconditioner,
                              const unsigned int j,
                              const bool         twice)
  {
    preconditioner(directions[j], basis[j]);
    f(basis[j + 1], directions[j]);

    Vectors hessenberg(j + 2, basis[0].cols());
    if (orthogonalize(j + 1, hessenberg) || twice)
      orthogonalize(j + 1, hessenberg);

    std::vector<double> norms(hessenberg.cols());
    for (Index c = 0; c < hessenberg.cols(); ++c)
      {
        normalize(basis[j + 1], c, hessenberg(j + 1, c).real());
        norms[c] =
          problems[c].append({hessenberg.column(c), hessenberg.column(c + 1)});
      }
    return norms;
  }

  void
  FlexibleGmres::make_room(const unsigned int j, const Vectors &like)
  {
    directions.resize(std::max<std::size_t>(directions.size(), j + 1));
    basis.resize(directions.size() + 1);
    directions[j].resize(like.rows(), like.cols());
    basis[j + 1].resize(like.rows(), like.cols());
    comm.require_room(ConjugateGradients::n_work_vectors * like.bytes());
  }

  bool
  FlexibleGmres::postpones_restart(const unsigned int length,
                                   const double       reduction,
                                   const double       recent) const
  {
    constexpr double       enough         = 1e-3;
    constexpr unsigned int most_stretches = 10;
    if (!options.postpone_restart || reduction < enough ||
        !is_progress(recent, options.restart) ||
        length / options.restart >= most_stretches)
      return false;
    // A step keeps two vectors; as much again stays free for its solves.
    return !comm.any(!budget.fits(4 * basis[0].bytes() * options.restart));
  }

  void
  FlexibleGmres::solve(const Operator    &f,
                       const Operator    &preconditioner,
                       Vectors           &q,
                       const Vectors     &y,
                       const StepMonitor &monitor)
  {
    q.reinit(y.rows(), y.cols());
    make_room(0, y);
    basis[0]                     = y;
    std::vector<double> at_start = start_basis();
    bool goes_on = *std::max_element(at_start.begin(), at_start.end()) > 0;

    while (goes_on)
      {
        std::vector<double> norms      = at_start;
        std::vector<double> at_stretch = at_start;
        for (unsigned int j = 0; goes_on; ++j)
          {
            if (j > 0 && j % options.restart == 0 &&
                !postpones_restart(
                  j,
                  worst_ratio(norms, at_start),
                  worst_ratio(norms, std::exchange(at_stretch, norms))))
              break;

            // The first step allocates the work vectors, and so may throw
            // anywhere.
            std::optional<Communicator::WithoutAgreement> without_agreement;
            if (j > 0 && operators_agree)
              without_agreement.emplace(comm);

            // One pass loses orthogonality with the square of the reduction.
            norms = extend_basis(
              f, preconditioner, j, worst_ratio(norms, at_start) < 1e-5);
            without_agreement.reset();
            make_room(j + 1, y);
            goes_on = monitor(norms);
          }

        for (Index c = 0; c < q.cols(); ++c)
          add_combination(q, c, directions, problems[c].solution());
        directions.resize(
          std::min(directions.size(), std::size_t(options.restart) + 1));
        basis.resize(directions.size() + 1);
        if (!goes_on)
          return;

        f(basis[1], q);
        basis[0] = y;
        add_scaled(basis[0], -1., basis[1]);
        const std::vector<double> before =
          std::exchange(at_start, start_basis());
        goes_on =
          is_progress(*std::max_element(at_start.begin(), at_start.end()) /
                        *std::max_element(before.begin(), before.end()),
                      options.restart);
      }
  }
} // namespace gosm::internal
