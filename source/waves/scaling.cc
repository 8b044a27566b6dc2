
#include <waves/scaling.h>

namespace gosm::internal
{
  namespace
  {
    /**
     * The most frequent phase. Ordinary media all share the phase of the
     * overall factor, whereas a PML spreads over many, and may be the larger
     * part.
     */
    Complex
    commonest_phase(const Communicator         &comm,
                    const std::vector<Complex> &values)
    {
      constexpr long  n_bins = 512;
      constexpr Index grain  = 8192;
      Vectors parts(n_bins, static_cast<Index>(values.size() / grain + 1));
      parallel_ranges(
        values.size(), grain, [&](const Index first, const Index last) {
          for (Index i = first; i < last; ++i)
            if (values[i] != 0. && is_finite(values[i]))
              {
                const Complex value = values[i] / magnitude(values[i]);
                parts(
                  (std::lround(std::arg(value) / (2 * pi) * n_bins) + n_bins) %
                    n_bins,
                  first / grain) += value / std::sqrt(std::norm(value));
              }
        });
      std::vector<Complex> bins(n_bins);
      for (Index part = 0; part < parts.cols(); ++part)
        for (Index bin = 0; bin < n_bins; ++bin)
          bins[bin] += parts(bin, part);
      comm.sum(bins.data(), bins.size());
      const Complex fullest = *std::max_element(
        bins.begin(), bins.end(), [](const Complex a, const Complex b) {
          return std::norm(a) < std::norm(b);
        });
      return std::polar(1., std::arg(fullest));
    }

    /** The median of positive values, by Weiszfeld's iteration on the
     * logarithms. */
    double
    median(const Communicator &comm, const std::vector<double> &values)
    {
      std::vector<double> logarithms;
      const std::size_t   stride = values.size() / 4000 + 1;
      for (std::size_t i = 0; i < values.size(); i += stride)
        if (values[i] > 0)
          logarithms.push_back(std::log(values[i]));

      double center = 0;
      for (unsigned int step = 0; step < 24; ++step)
        {
          std::array<double, 2> sums = {};
          for (const double value : logarithms)
            {
              const double weight =
                static_cast<double>(stride) /
                (step == 0 ? 1 : std::abs(value - center) + 1e-13);
              sums[0] += weight * value;
              sums[1] += weight;
            }
          comm.sum(sums.data(), sums.size());
          center = sums[1] > 0 ? sums[0] / sums[1] : 0;
        }
      return std::exp(center);
    }

    /** The largest entry in each of the first rows of each block. */
    template <typename RowCount>
    std::vector<double>
    largest_entries(const SplitSystem &system, const RowCount &n_rows)
    {
      std::vector<std::size_t> first = {0};
      for (const Subdomain &subdomain : system.decomposition.subdomains)
        first.push_back(first.back() + n_rows(subdomain));
      std::vector<double> sizes(first.back(), 0.);
      parallel_for(system.blocks.size(), [&](const Index j) {
        const SquareMatrix &block = system.blocks[j];
        const Index         n     = n_rows(system.decomposition.subdomains[j]);
        for (Index i = 0; i < n; ++i)
          block.entries.for_row(i, [&](const Index k, const Complex value) {
            // Most entries are ruled out without their modulus.
            for (const Index row : {i, block.symmetric && k < n ? k : i})
              if (double &size = sizes[first[j] + row];
                  1.5 * magnitude(value) > size)
                size = std::max(size,
                                value.imag() == 0 ? std::abs(value.real()) :
                                                    std::abs(value));
          });
      });
      return sizes;
    }

    bool
    are_within(const double a, const double b, const double factor)
    {
      return a < factor * b && b < factor * a;
    }

    /**
     * Reduce the @p size of each row that a boundary term dominates to that of
     * its cells. Returns the rest, shared equally among a trace's copies.
     */
    std::vector<double>
    take_out_wall_terms(std::vector<double> &size,
                        const Skeleton      &skeleton,
                        const ModelFit      &fit)
    {
      std::vector<double> terms(size.size(), 0.);
      for (Index t = 0; t < size.size(); ++t)
        if (fit.is_on_wall[t])
          if (const double of_cells =
                std::abs(fit.coefficients[t]) * fit.model_size[t];
              size[t] > 2 * of_cells)
            {
              const double term = std::exchange(size[t], of_cells) - of_cells;
              // A penalty fixes its unknown, and would overflow a float.
              terms[t] = term < 1e8 * of_cells ? term : 0;
            }
      return skeleton.means(terms);
    }

    /** The row sums of a nodal element hold the mass term alone. */
    MissingMass
    missing_mass(const SplitSystem &system,
                 const ModelFit    &fit,
                 const Complex      phase,
                 const Index        j)
    {
      const SquareMatrix  &block = system.blocks[j];
      const Index          n     = system.decomposition.subdomains[j].n_traces;
      std::vector<Complex> sums(n);
      for (Index i = 0; i < n; ++i)
        block.entries.for_row(i, [&](const Index k, const Complex value) {
          sums[i] += value;
          if (block.symmetric && k != i && k < n)
            sums[k] += value;
        });

      double total   = 0;
      double along   = 0;
      double present = 0;
      for (Index i = 0, t = system.decomposition.skeleton->first_trace_of(j);
           i < n;
           ++i, ++t)
        if (!fit.is_on_wall[t] && fit.coefficients[t] != 0. &&
            fit.model_sum[t] != 0.)
          {
            const Complex own     = fit.model_sum[t];
            const Complex missing = sums[i] / fit.coefficients[t] - own;
            total += magnitude(missing);
            // In a PML, α depends on the direction, and tells no wavenumber.
            if (const Complex alpha =
                  times(fit.coefficients[t], std::conj(phase));
                std::abs(alpha.imag()) < 0.2 * alpha.real())
              along += times(missing, std::conj(own) / magnitude(own)).real();
            present += magnitude(own);
          }
      if (present == 0)
        return {};
      return {total / present, std::max(0., along / present)};
    }
  } // namespace

  Scaling
  find_scaling(const SplitSystem &system, const ModelFit &fit)
  {
    const Communicator &comm     = system.layout.communicator();
    const Skeleton     &skeleton = *system.decomposition.skeleton;
    Scaling             scaling;
    scaling.missing_mass.resize(system.blocks.size());
    if (skeleton.layout().n_global() == 0)
      {
        scaling.factor =
          median(comm, largest_entries(system, [](const Subdomain &subdomain) {
                   return subdomain.size();
                 }));
        return scaling;
      }

    // In a PML, α follows the direction across the interface. The size of a row
    // is an average over all directions, which suits the impedance better.
    std::vector<double> size = largest_entries(
      system, [](const Subdomain &subdomain) { return subdomain.n_traces; });
    scaling.wall_term = take_out_wall_terms(size, skeleton, fit);
    const std::vector<double> total_size  = skeleton.totals(size);
    const std::vector<double> total_model = skeleton.totals(fit.model_size);
    std::vector<double>       ratios(size.size());
    for (Index t = 0; t < size.size(); ++t)
      {
        // Equal impedances on both sides are best, unless the medium jumps.
        const double own  = size[t] / fit.model_size[t];
        const double mean = total_size[t] / total_model[t];
        ratios[t]         = own == 0 || are_within(own, mean, 1.5) ? mean : own;
      }

    // Where the model fits, α is exact, and absorbing walls do not disturb it.
    const Complex       phase = commonest_phase(comm, fit.coefficients);
    std::vector<double> in_phase;
    for (const Complex alpha : fit.coefficients)
      if (const Complex turned = times(alpha, std::conj(phase));
          std::abs(turned.imag()) < 0.02 * turned.real())
        in_phase.push_back(turned.real());
    const double typical      = median(comm, in_phase);
    const double typical_size = median(comm, fit.model_size);
    scaling.factor            = phase * typical * typical_size;
    for (Index t = 0; t < size.size(); ++t)
      {
        // Absorbing walls add a little to a row; that is no change of the
        // medium.
        const bool is_typical =
          ratios[t] == 0 || are_within(ratios[t], typical, 1.25) ||
          are_within(magnitude(times(fit.coefficients[t], std::conj(phase))),
                     typical,
                     1.001);
        scaling.coefficient.push_back((is_typical ? 1 : ratios[t] / typical) /
                                      typical_size);
        scaling.wall_term[t] /= typical * typical_size;
        scaling.row_size.push_back(scaling.coefficient[t] * fit.model_size[t] +
                                   scaling.wall_term[t]);
      }
    parallel_for(system.blocks.size(), [&](const Index j) {
      scaling.missing_mass[j] = missing_mass(system, fit, phase, j);
    });
    return scaling;
  }
} // namespace gosm::internal
