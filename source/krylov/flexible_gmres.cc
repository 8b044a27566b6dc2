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

    /**
     * A step that leaves more than this of the residual's square stagnates, and
     * the next starts from its image. That has to be rare: with a truncated
     * exchange, a long run of such steps makes the directions dependent.
     */
    constexpr double stagnation = 0.99;

    /** Zero for zero, so that a column which is solved stays so. */
    double
    inverse_or_zero(const double value)
    {
      return value == 0 ? 0 : 1 / value;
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

  void
  FlexibleGmres::add_combination(Vectors    &y,
                                 const Index column,
                                 Vectors Step::*const        vectors,
                                 const std::vector<Complex> &coefficients) const
  {
    parallel_ranges(y.rows(),
                    rows_of_range,
                    [&](const std::size_t first, const std::size_t last) {
                      for (std::size_t i = 0; i < coefficients.size(); ++i)
                        add_scaled(static_cast<Index>(last - first),
                                   coefficients[i],
                                   (steps[i].*vectors).column(column) + first,
                                   y.column(column) + first);
                    });
  }

  Vectors
  FlexibleGmres::products_with(const Vectors &w, const unsigned int n) const
  {
    Vectors products(n + 3, w.cols());
    Vectors parts(n + 3, (w.rows() + rows_of_range - 1) / rows_of_range);
    for (Index c = 0; c < w.cols(); ++c)
      {
        parallel_ranges(
          w.rows(),
          rows_of_range,
          [&](const std::size_t first, const std::size_t last) {
            const auto of = [&](const Vectors &a, const Vectors &b) {
              return dot(static_cast<Index>(last - first),
                         a.column(c) + first,
                         b.column(c) + first);
            };
            Complex *const part = parts.column(first / rows_of_range);
            for (unsigned int i = 0; i < n; ++i)
              part[i] = of(steps[i].image, w);
            part[n]     = of(residual, w);
            part[n + 1] = of(w, w);
            part[n + 2] = of(residual, residual);
          });
        for (Index range = 0; range < parts.cols(); ++range)
          add_scaled(n + 3, 1., parts.column(range), products.column(c));
      }
    comm.sum(products.column(0), products.size());
    return products;
  }

  void
  FlexibleGmres::deflate()
  {
    const Vectors products = products_with(residual, length);
    for (Index c = 0; c < residual.cols(); ++c)
      {
        std::vector<Complex> coefficients(length);
        for (unsigned int i = 0; i < length; ++i)
          coefficients[i] = -(steps[i].share(c) = products(i, c));
        add_combination(residual, c, &Step::image, coefficients);
      }
  }

  bool
  FlexibleGmres::extend_basis(const Operator &f, const Operator &preconditioner)
  {
    const unsigned int j        = length;
    Step              &step     = steps[j];
    Vectors           &w        = step.image;
    Vectors           &triangle = step.triangle;
    step.cycle_start            = cycle_start;
    step.source_factor          = stagnates[0] ? 0 : inverse_or_zero(norms[0]);
    // A residual that has hardly changed would repeat the last direction.
    for (Index c = 0; c < w.cols(); ++c)
      {
        const Vectors &source = stagnates[c] ? steps[j - 1].image : residual;
        const double   factor = stagnates[c] ? 1 : inverse_or_zero(norms[c]);
        for_each_entry(w.rows(), [&](const std::size_t i) {
          w(i, c) = factor * source(i, c);
        });
      }
    preconditioner(step.direction, w);
    f(w, step.direction);
    recycled.orthogonalize(step.direction, w);

    // Classical Gram-Schmidt, twice if it halves the square of some column's
    // length. Images that are less orthogonal put a floor under the residual.
    Vectors products;
    for (bool is_first = true, repeats = true; repeats; is_first = false)
      {
        products = products_with(w, j);
        repeats  = false;
        for (Index c = 0; c < w.cols(); ++c)
          {
            // Pythagoras gives the new length without a second reduction.
            const double         before = products(j + 1, c).real();
            double               square = before;
            std::vector<Complex> coefficients(j);
            for (unsigned int i = 0; i < j; ++i)
              {
                coefficients[i] = -products(i, c);
                triangle(i, c) += products(i, c);
                square -= std::norm(products(i, c));
              }
            add_combination(w, c, &Step::image, coefficients);
            const bool has_cancelled = square < 1e-4 * before;
            triangle(j, c)           = has_cancelled ? 0 : std::sqrt(square);
            repeats = repeats || (is_first && square < 0.5 * before);
          }
      }

    bool has_lost_digits = false;
    bool is_new          = true;
    for (Index c = 0; c < w.cols(); ++c)
      {
        const double  factor = inverse_or_zero(triangle(j, c).real());
        const Complex part = step.share(c) = factor * std::conj(products(j, c));
        for_each_entry(w.rows(), [&](const std::size_t i) {
          w(i, c) *= factor;
          residual(i, c) -= times(part, w(i, c));
        });
        const double before = products(j + 2, c).real();
        const double square = before - std::norm(part);
        has_lost_digits     = has_lost_digits || square < 1e-10 * before;
        is_new              = is_new && (factor != 0 || before == 0);
        stagnates[c]        = square > stagnation * before;
        norms[c]            = std::sqrt(std::max(square, 0.));
      }
    step.first_share = step.share(0);
    if (has_lost_digits)
      norms = column_norms(residual, comm);
    ++length;
    return is_new;
  }

  void
  FlexibleGmres::add_solution(Vectors &q) const
  {
    for (Index c = 0; c < q.cols(); ++c)
      {
        std::vector<Complex> coefficients(length);
        for (unsigned int j = length; j-- > 0;)
          {
            const Complex *const column = steps[j].triangle.column(c);
            coefficients[j] = (coefficients[j] + steps[j].share(c)) *
                              inverse_or_zero(column[j].real());
            add_scaled(j, -coefficients[j], column, coefficients.data());
          }
        add_combination(q, c, &Step::direction, coefficients);
      }
  }

  void
  FlexibleGmres::recycle()
  {
    // A failed solve may have left the ranks with different numbers of steps.
    const unsigned int n = std::exchange(length, 0);
    if (recycled.size() >= options.deflation_size ||
        !comm.is_same_everywhere(n) || n == 0 ||
        comm.any(!budget.fits(4 * sizeof(Complex) * residual.rows() *
                              options.deflation_size)))
      return;

    DeflationSpace::Steps last{
      Vectors(n, n), Vectors(n, n), residual.rows(), {}, {}};
    for (unsigned int j = 0; j < n; ++j)
      {
        const Step &step = steps[j];
        last.directions.push_back(step.direction.column(0));
        last.images.push_back(step.image.column(0));
        std::copy_n(step.triangle.column(0), j + 1, last.triangle.column(j));
        // A residual consists of the images that later steps take from it.
        for (unsigned int i = j;
             i < n && steps[i].cycle_start == step.cycle_start;
             ++i)
          last.sources(i, j) = step.source_factor * steps[i].first_share;
        if (step.source_factor == 0 && j > 0)
          last.sources(j - 1, j) = 1;
      }
    recycled.learn_from(last, options.deflation_size - recycled.size());
  }

  void
  FlexibleGmres::make_room()
  {
    // Asking costs a system call, so it is done for several steps at once.
    constexpr unsigned int n_ahead = 4;
    if (length >= steps.size() && length % n_ahead == 0)
      budget.require((2 * n_ahead + ConjugateGradients::n_work_vectors) *
                       residual.bytes(),
                     "the next steps of GMRES");
    steps.resize(std::max<std::size_t>(steps.size(), length + 1));
    Step &step = steps[length];
    step.direction.resize(residual.rows(), residual.cols());
    step.image.resize(residual.rows(), residual.cols());
    step.triangle.reinit(length + 1, residual.cols());
    step.share.resize(residual.cols(), 1);
    comm.require_room(ConjugateGradients::n_work_vectors * residual.bytes());
  }

  bool
  FlexibleGmres::postpones_restart(const unsigned int n_steps,
                                   const double       reduction,
                                   const double       recent) const
  {
    constexpr double       enough         = 1e-3;
    constexpr unsigned int most_stretches = 10;
    if (!options.postpone_restart || reduction < enough ||
        !is_progress(recent, options.restart) ||
        n_steps / options.restart >= most_stretches)
      return false;
    // A step keeps two vectors; as much again stays free for its solves.
    return !comm.any(!budget.fits(4 * residual.bytes() * options.restart));
  }

  void
  FlexibleGmres::solve(const Operator    &f,
                       const Operator    &preconditioner,
                       Vectors           &q,
                       const Vectors     &y,
                       const StepMonitor &monitor,
                       const Start        start)
  {
    if (start == Start::afresh)
      recycle();
    q.reinit(y.rows(), y.cols());
    residual = y;
    recycled.correct(q, residual);
    // The kept directions come on top of those up to the next restart.
    if (start == Start::deflated &&
        comm.any(!budget.fits(2 * residual.bytes() * length)))
      length = 0;
    if (length > 0)
      deflate();

    double before = std::numeric_limits<double>::infinity();
    for (bool goes_on = true; goes_on;)
      {
        make_room();
        cycle_start = length;
        stagnates.assign(y.cols(), false);
        const std::vector<double> at_start = norms =
          column_norms(residual, comm);
        std::vector<double> at_stretch = at_start;
        const double        now = *std::max_element(norms.begin(), norms.end());
        goes_on = now > 0 && is_progress(now / before, options.restart);
        before  = now;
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
            const bool is_new = extend_basis(f, preconditioner);
            without_agreement.reset();
            make_room();
            goes_on = monitor(norms);
            if (!is_new)
              break;
          }

        add_solution(q);
        length = goes_on ? 0 : std::min(length, options.restart);
        steps.resize(std::min(steps.size(), std::size_t(options.restart) + 1));
        if (goes_on)
          {
            f(residual, q);
            for_each_entry(y.size(), [&](const std::size_t e) {
              residual(e) = y(e) - residual(e);
            });
            recycled.correct(q, residual);
          }
      }
  }
} // namespace gosm::internal
