#include <parallel/threads.h>
#include <strategy/iterate.h>

namespace gosm::internal
{
  double
  largest(const std::vector<double> &values)
  {
    double result = 0;
    for (const double value : values)
      result = std::isnan(value) || value > result ? value : result;
    return result;
  }

  Iterate::Iterate(const SplitSystem  &system,
                   const ResidualNorm &residual_norm,
                   Vectors            &x,
                   const Vectors      &b,
                   const Precision     storage)
    : system(system)
    , residual_norm(residual_norm)
    , x(x)
    , b(b)
    , storage(storage)
  {
    // Iterating towards zero would never meet a tolerance relative to b.
    const std::vector<double> rhs_norms = system.layout.norms(b);
    for (Index c = 0; c < x.cols(); ++c)
      if (rhs_norms[c] == 0)
        std::fill_n(x.column(c), x.rows(), 0.);
    system.set_fixed_unknowns(x, b);
    measure();
  }

  void
  Iterate::weigh_interior(const double tolerance)
  {
    if (!residual_norm.has_penalty())
      return;
    const std::vector<double> whole    = system.layout.norms(b);
    const std::vector<double> interior = residual_norm.weighted(b);
    // A tolerance that was meant for the interior is not tightened past this.
    constexpr double    most_digits = 1e-12;
    std::vector<double> factors(b.cols(), 0.);
    for (Index c = 0; c < b.cols(); ++c)
      if (interior[c] > 0 && interior[c] < 1e-2 * whole[c])
        factors[c] = std::min(whole[c], tolerance / most_digits) / interior[c];
    if (largest(factors) <= 1)
      return;
    interior_factors = std::move(factors);
    best_norms.clear();
    measure();

    // Set the penalised values first, as no iteration sees past them.
    const Vectors start  = x;
    const double  before = largest(lengths);
    residual_norm.relax_penalised_rows(x, residual);
    measure();
    if (largest(lengths) < 1e-2 * before)
      return;
    x = start;
    measure();
  }

  void
  Iterate::measure()
  {
    const bool is_rounded = storage == Precision::single_precision;
    if (is_rounded)
      for_each_entry(x.size(), [&](const std::size_t e) {
        // Volatile, as GCC 12's vectoriser drops a conversion there and back.
        const volatile auto real      = static_cast<float>(x(e).real());
        const volatile auto imaginary = static_cast<float>(x(e).imag());
        x(e)                          = Complex(real, imaginary);
      });
    system.residual(residual, x, b);
    for (Index c = 0; is_rounded && c < x.cols(); ++c)
      for (const SplitSystem::Entry &entry : system.fixed_diagonal)
        residual(entry.row, c) =
          b(entry.row, c) - entry.value * x(entry.row, c);
    judged_norms = lengths = system.layout.norms(residual);
    largest_plain_norm     = largest(lengths);
    for (Index c = 0; is_rounded && c < x.cols(); ++c)
      for (const SplitSystem::Entry &entry : system.fixed_diagonal)
        residual(entry.row, c) = 0;

    if (!interior_factors.empty())
      {
        const std::vector<double> interior = residual_norm.weighted(residual);
        for (Index c = 0; c < x.cols(); ++c)
          judged_norms[c] =
            std::max(judged_norms[c], interior_factors[c] * interior[c]);
        residual_norm.clear_noise(residual, b);
        lengths = system.layout.norms(residual);
      }

    best.resize(system.layout.n_owned(), x.cols());
    best_norms.resize(x.cols(), std::numeric_limits<double>::infinity());
    for (Index c = 0; c < x.cols(); ++c)
      if (judged_norms[c] < best_norms[c])
        {
          best_norms[c] = judged_norms[c];
          std::copy_n(x.column(c), best.rows(), best.column(c));
        }
  }

  bool
  Iterate::correct(ApproximateInverse &inverse,
                   const StepMonitor  &monitor,
                   const Start         start)
  {
    const Index n = system.layout.n_owned();
    for (Index c = 0; c < x.cols(); ++c)
      for_each_entry(n, [&, length = lengths[c]](const std::size_t u) {
        residual(u, c) = length > 0 ? residual(u, c) / length : 0.;
      });
    inverse.vmult(correction, residual, monitor, start);
    if (!std::isfinite(largest(system.layout.norms(correction))))
      return false;
    for (Index c = 0; c < x.cols(); ++c)
      for_each_entry(n, [&, length = lengths[c]](const std::size_t u) {
        x(u, c) += length * correction(u, c);
      });
    return true;
  }

  bool
  Iterate::restore_best()
  {
    bool has_changed = false;
    for (Index c = 0; c < x.cols(); ++c)
      if (!(judged_norms[c] <= best_norms[c]))
        {
          std::copy_n(best.column(c), best.rows(), x.column(c));
          has_changed = true;
        }
    if (has_changed)
      measure();
    return has_changed;
  }

  bool
  Iterate::is_at_rounding_level() const
  {
    const auto worst = static_cast<Index>(
      std::max_element(judged_norms.begin(), judged_norms.end()) -
      judged_norms.begin());
    const Vectors noise = residual_norm.noise(x, worst);
    double        level = system.layout.norms(noise)[0];
    if (!interior_factors.empty())
      level = std::max(
        level, interior_factors[worst] * residual_norm.weighted(noise)[0]);
    const double epsilon = storage == Precision::single_precision ?
                             std::numeric_limits<float>::epsilon() :
                             std::numeric_limits<double>::epsilon();
    return norm() < 2 * epsilon * level;
  }
} // namespace gosm::internal
