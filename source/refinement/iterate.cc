#include <parallel/threads.h>
#include <refinement/iterate.h>

namespace gosm::internal
{
  namespace
  {
    double
    shortfall(const Assessment &assessment)
    {
      return largest({assessment.excess, assessment.weak_excess});
    }

    /** Right answers compare by their plain residual, the others in balanced
     * units. */
    bool
    is_better(const Assessment &a, const Assessment &b)
    {
      if (shortfall(b) <= 1)
        return shortfall(a) <= 1 && a.plain <= b.plain;
      return shortfall(a) <= 1 || a.size <= b.size;
    }

    /** One step of Jacobi's iteration on the rows that are all but diagonal. */
    void
    relax_dominant_rows(Vectors       &x,
                        const Vectors &residual,
                        const Balance &balance)
    {
      for (Index c = 0; c < x.cols(); ++c)
        for (const System::Entry &entry : balance.dominant_diagonal)
          x(entry.row, c) += residual(entry.row, c) / entry.value;
    }
  } // namespace

  double
  largest(const std::vector<double> &values)
  {
    double result = 0;
    for (const double value : values)
      result = std::isnan(value) || value > result ? value : result;
    return result;
  }

  Iterate::Iterate(const System   &system,
                   const Balance  &balance,
                   Vectors        &x,
                   const Vectors  &b,
                   const Precision storage)
    : system(system)
    , balance(balance)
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
  Iterate::aim_at(const Accuracy &accuracy)
  {
    // A penalty's rows make up nearly all of b, and no iteration sees past
    // them.
    const bool has_dominant_rows =
      communicator().any(!balance.dominant_diagonal.empty());
    Vectors known(x.rows(), x.cols());
    Vectors load;
    system.set_fixed_unknowns(known, b);
    system.residual(load, known, b);
    if (has_dominant_rows)
      {
        relax_dominant_rows(known, load, balance);
        system.residual(load, known, b);
        for (Index c = 0; c < x.cols(); ++c)
          for (const System::Entry &entry : balance.dominant_diagonal)
            x(entry.row, c) =
              known(entry.row, c) + load(entry.row, c) / entry.value;
      }
    judge.emplace(system,
                  balance,
                  b,
                  load,
                  accuracy,
                  storage == Precision::single_precision ?
                    std::numeric_limits<float>::epsilon() :
                    std::numeric_limits<double>::epsilon());
    for (Index c = 0; c < x.cols(); ++c)
      if (judge->has_no_load(c))
        std::copy_n(known.column(c), x.rows(), x.column(c));
    measure();
  }

  void
  Iterate::compute_residual()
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
      for (const System::Entry &entry : system.fixed_diagonal)
        residual(entry.row, c) =
          b(entry.row, c) - entry.value * x(entry.row, c);
    const std::vector<double> norms = system.layout.norms(residual);
    latest.resize(x.cols());
    for (Index c = 0; c < x.cols(); ++c)
      {
        latest[c].plain = norms[c];
        for (Index e = 0; is_rounded && e < system.fixed_diagonal.size(); ++e)
          residual(system.fixed_diagonal[e].row, c) = 0;
      }
  }

  void
  Iterate::measure()
  {
    compute_residual();
    if (!judge)
      return;
    judge->assess(latest, residual, x);
    const bool is_first = of_best.empty();
    best.resize(system.layout.n_owned(), x.cols());
    of_best.resize(x.cols());
    for (Index c = 0; c < x.cols(); ++c)
      if (is_first || is_better(latest[c], of_best[c]))
        {
          of_best[c] = latest[c];
          std::copy_n(x.column(c), best.rows(), best.column(c));
        }
  }

  bool
  Iterate::correct(GmresDriver       &driver,
                   const StepMonitor &monitor,
                   const Start        start,
                   const Aim          aim)
  {
    if (aim == Aim::rounding_errors_too)
      compute_residual();
    const Index               n       = system.layout.n_owned();
    const std::vector<double> lengths = system.layout.norms(residual);
    for (Index c = 0; c < x.cols(); ++c)
      for_each_entry(n, [&, length = lengths[c]](const std::size_t u) {
        residual(u, c) = length > 0 ? residual(u, c) / length : 0.;
      });
    driver.vmult(correction, residual, monitor, start);
    if (!std::isfinite(largest(system.layout.norms(correction))))
      return false;
    for (Index c = 0; c < x.cols(); ++c)
      for_each_entry(n, [&, length = lengths[c]](const std::size_t u) {
        x(u, c) += correction(u, c) *= length;
      });
    return true;
  }

  double
  Iterate::last_change() const
  {
    const std::vector<Complex> &units = balance.of_columns(system).scales;
    std::vector<double>         ratios;
    Vectors                     both(system.layout.n_owned(), 2);
    for (Index c = 0; c < x.cols(); ++c)
      {
        for (Index u = 0; u < both.rows(); ++u)
          {
            both(u, 0) = correction(u, c) / magnitude(units[u]);
            both(u, 1) = x(u, c) / magnitude(units[u]);
          }
        const std::vector<double> norms = column_norms(both, communicator());
        ratios.push_back(norms[0] > 0 ? norms[0] / norms[1] : 0);
      }
    return largest(ratios);
  }

  bool
  Iterate::restore_best()
  {
    bool has_changed = false;
    for (Index c = 0; c < x.cols(); ++c)
      if (!is_better(latest[c], of_best[c]))
        {
          std::copy_n(best.column(c), best.rows(), x.column(c));
          has_changed = true;
        }
    if (has_changed)
      measure();
    return has_changed;
  }

  std::vector<double>
  Iterate::shortfalls() const
  {
    std::vector<double> values(latest.size());
    std::transform(latest.begin(), latest.end(), values.begin(), shortfall);
    return values;
  }

  double
  Iterate::worst(double Assessment::*const value) const
  {
    std::vector<double> values;
    for (const Assessment &assessment : latest)
      values.push_back(assessment.*value);
    return largest(values);
  }

  double
  Iterate::size() const
  {
    std::vector<double> values;
    for (const Assessment &assessment : latest)
      values.push_back(shortfall(assessment) <= 1 ? 0 : assessment.size);
    return largest(values);
  }

  bool
  Iterate::is_near_rounding() const
  {
    return std::all_of(
      latest.begin(), latest.end(), [](const Assessment &assessment) {
        return assessment.excess <= 1 || assessment.is_near_rounding;
      });
  }
} // namespace gosm::internal
