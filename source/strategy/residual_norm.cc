#include <parallel/threads.h>
#include <strategy/residual_norm.h>

namespace gosm::internal
{
  namespace
  {
    /** The diagonal of the user's matrix, on the owned unknowns. */
    Vectors
    summed_diagonal(const SplitSystem &system)
    {
      const std::vector<Subdomain> &subdomains =
        system.decomposition.subdomains;
      Vectors diagonal(system.layout.n_local(), 1);
      parallel_for(subdomains.size(), [&](const Index j) {
        for (Index i = subdomains[j].n_traces; i < subdomains[j].size(); ++i)
          diagonal(subdomains[j].unknowns[i]) = system.blocks[j].entries(i, i);
      });
      for (Index j = 0; j < subdomains.size(); ++j)
        for (Index i = 0; i < subdomains[j].n_traces; ++i)
          diagonal(subdomains[j].unknowns[i]) += system.blocks[j].entries(i, i);
      system.layout.add_to_owners(diagonal);
      for (const SplitSystem::Entry &entry : system.fixed_diagonal)
        diagonal(entry.row) = entry.value;
      return diagonal;
    }

    /** A bound on the ordinary diagonals, if others lie far above; otherwise 0.
     */
    double
    ordinary_size(const Layout                          &layout,
                  const Vectors                         &diagonal,
                  const std::vector<SplitSystem::Entry> &fixed)
    {
      // Binary exponents: 14 empty ones are a factor of over 10⁴.
      constexpr int       lowest = -1075;
      constexpr int       gap    = 14;
      std::vector<double> count(2101, 0.);
      const auto          bin = [&](const Complex value) -> double          &{
        return count[std::clamp(std::ilogb(magnitude(value)), lowest, 1025) -
                     lowest];
      };
      for (Index u = 0; u < layout.n_owned(); ++u)
        ++bin(diagonal(u));
      // A fixed row can be penalised, but says nothing of what is ordinary.
      for (const SplitSystem::Entry &entry : fixed)
        bin(entry.value) -= 1 - 0x1p-20;
      count[0] = 0;
      layout.communicator().sum(count.data(), count.size());

      const double total = std::accumulate(count.begin(), count.end(), 0.);
      double       below = 0;
      int          last  = 0;
      for (int e = 0; e < static_cast<int>(count.size()); ++e)
        if (count[e] > 0)
          {
            // A few diagonals may cancel by chance.
            if (below > 0.05 * total && e - last > gap)
              return std::ldexp(2., last + lowest);
            below += count[e];
            last = e;
          }
      return 0;
    }
  } // namespace

  ResidualNorm::ResidualNorm(const SplitSystem &system)
    : system(system)
  {
    const Vectors diagonal = summed_diagonal(system);
    const double  ordinary =
      ordinary_size(system.layout, diagonal, system.fixed_diagonal);
    is_penalised_anywhere = ordinary > 0;
    for (Index u = 0; is_penalised_anywhere && u < system.layout.n_owned(); ++u)
      if (const double size = magnitude(diagonal(u)); size > ordinary)
        penalised_rows.push_back({u, diagonal(u), ordinary / size});
  }

  std::vector<double>
  ResidualNorm::weighted(Vectors vectors) const
  {
    for (Index c = 0; c < vectors.cols(); ++c)
      for (const PenalisedRow &penalised : penalised_rows)
        vectors(penalised.row, c) *= penalised.weight;
    return system.layout.norms(vectors);
  }

  void
  ResidualNorm::relax_penalised_rows(Vectors &x, const Vectors &residual) const
  {
    for (Index c = 0; c < x.cols(); ++c)
      for (const PenalisedRow &penalised : penalised_rows)
        x(penalised.row, c) += residual(penalised.row, c) / penalised.diagonal;
  }

  void
  ResidualNorm::clear_noise(Vectors &residual, const Vectors &b) const
  {
    constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();
    for (Index c = 0; c < b.cols(); ++c)
      for (const PenalisedRow &penalised : penalised_rows)
        if (Complex &entry = residual(penalised.row, c);
            magnitude(entry) <= rounding * magnitude(b(penalised.row, c)))
          entry = 0;
  }

  Vectors
  ResidualNorm::noise(const Vectors &x, const Index column) const
  {
    Vectors sums(system.layout.n_local(), 1);
    for (Index j = 0; j < system.blocks.size(); ++j)
      {
        const std::vector<Index> &unknowns =
          system.decomposition.subdomains[j].unknowns;
        system.blocks[j].for_each(
          [&](const Index i, const Index k, const Complex value) {
            sums(unknowns[i]) +=
              magnitude(value) * magnitude(x(unknowns[k], column));
          });
      }
    for (const SplitSystem::Entry &entry : system.fixed_columns)
      sums(entry.row) +=
        magnitude(entry.value) * magnitude(x(entry.column, column));
    system.layout.add_to_owners(sums);
    return sums;
  }
} // namespace gosm::internal
