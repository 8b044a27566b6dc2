#include <base/fail.h>
#include <direct/equilibration.h>
#include <system/balance.h>

namespace gosm::internal
{
  namespace
  {
    /** For each local unknown. Sums over ranks stand in for largest values. */
    using PerUnknown = Matrix<double>;

    /**
     * √ of the size of each diagonal entry. One that is small against most of
     * its row, as a saddle point's is, counts with what its neighbours would
     * add to it.
     */
    PerUnknown
    diagonal_roots(const System     &system,
                   const Vectors    &diagonal,
                   const PerUnknown &s)
    {
      const Layout &layout = system.layout;
      PerUnknown    root(layout.n_local(), 1);
      for (Index u = 0; u < layout.n_owned(); ++u)
        root(u) = std::sqrt(s(u) * magnitude(diagonal(u)));
      layout.update_ghosts(root);

      PerUnknown votes(layout.n_local(), 1);
      system.for_each([&](const Index i, const Index k, const Complex value) {
        votes(i) += s(i) * magnitude(value) > 4 * root(i) * root(k) ? 1 : -1;
      });
      layout.accumulate(votes);
      const auto is_small = [&](const Index u) { return votes(u) > 0; };
      if (!layout.communicator().any(
            std::any_of(votes.column(0), votes.column(1), [](const double v) {
              return v > 0;
            })))
        return root;

      PerUnknown gained(layout.n_local(), 2);
      system.for_each([&](const Index i, const Index k, const Complex value) {
        if (!is_small(i))
          return;
        const double size     = s(i) * magnitude(value);
        const bool   is_sound = !is_small(k) && root(k) > 0;
        double      &largest  = gained(i, is_sound ? 0 : 1);
        largest =
          std::max(largest, is_sound ? size / root(k) : std::sqrt(size));
      });
      layout.accumulate(gained);
      for (Index u = 0; u < layout.n_local(); ++u)
        if (is_small(u))
          root(u) = std::max(root(u), gained(u, gained(u, 0) > 0 ? 0 : 1));
      return root;
    }

    /** For each unknown and side, the geometric mean of the @p scales of its
     * field. */
    PerUnknown
    field_units(const Layout                    &layout,
                const PerUnknown                &scales,
                const std::vector<std::uint8_t> &fields)
    {
      PerUnknown units(layout.n_local(), 2);
      std::fill_n(units.column(0), units.size(), 1.);
      if (!layout.communicator().any(
            std::any_of(fields.begin(), fields.end(), [](const auto field) {
              return field > 0;
            })))
        return units;
      PerUnknown sums(256, 3);
      for (Index u = 0; u < layout.n_owned(); ++u)
        for (Index c = 0; c < 3; ++c)
          sums(fields[u], c) += c < 2 ? std::ilogb(scales(u, c)) : 1;
      layout.communicator().sum(sums.column(0), sums.size());
      for (Index u = 0; u < layout.n_owned(); ++u)
        for (Index c = 0; c < 2; ++c)
          units(u, c) = std::ldexp(
            1., static_cast<int>(sums(fields[u], c) / sums(fields[u], 2)));
      layout.update_ghosts(units);
      return units;
    }
  } // namespace

  Balance::Balance(const System                    &system,
                   const Symmetrizer               &symmetrizer,
                   const std::vector<std::uint8_t> &fields)
    : is_symmetric(symmetrizer.is_exact)
  {
    const Layout &layout   = system.layout;
    const Index   n        = layout.n_local();
    const Vectors diagonal = system.diagonal();
    const auto    factor   = [&](const Index u) {
      return symmetrizer.factors.empty() ? Complex(1) : symmetrizer.factors[u];
    };
    PerUnknown s(n, 1);
    for (Index u = 0; u < layout.n_owned(); ++u)
      s(u) = magnitude(factor(u));
    layout.update_ghosts(s);

    // Columns 0 and 1 are for the rows and the columns, here and below.
    const PerUnknown root = diagonal_roots(system, diagonal, s);
    PerUnknown       scales(n, 2);
    for (Index u = 0; u < n; ++u)
      scales(u, 0) =
        s(u) * (scales(u, 1) = inverse_power_of_two(1.4 * root(u)));
    const PerUnknown units = field_units(layout, scales, fields);

    // Ruiz's iteration evens out what the diagonal has left.
    PerUnknown largest;
    for (unsigned int step = 0;; ++step)
      {
        largest.reinit(n, 4);
        system.for_each([&](const Index i, const Index k, const Complex value) {
          const double size   = magnitude(value);
          const double scaled = i == k ? 0 : scales(i, 0) * size * scales(k, 1);
          largest(i, 0)       = std::max(largest(i, 0), scaled);
          largest(k, 1)       = std::max(largest(k, 1), scaled);
          largest(i, 2)       = std::max(largest(i, 2), size * units(k, 1));
          largest(k, 3)       = std::max(largest(k, 3), size * units(i, 0));
        });
        layout.add_to_owners(largest);
        bool is_settled = true;
        for (Index u = 0; step < 16 && u < layout.n_owned(); ++u)
          {
            const double own =
              scales(u, 0) * magnitude(diagonal(u)) * scales(u, 1);
            for (Index c = 0; c < 2; ++c)
              if (const double size =
                    std::max(own, largest(u, is_symmetric ? 0 : c));
                  size > 0 && (size < 0.1 || size > 10))
                {
                  scales(u, c) *= inverse_power_of_two(std::sqrt(size));
                  is_settled = false;
                }
          }
        if (!layout.communicator().any(!is_settled))
          break;
        layout.update_ghosts(scales);
      }

    for (Index c = 0; c < 2; ++c)
      {
        sides[c].scales.resize(layout.n_owned());
        sides[c].row_weights.resize(layout.n_owned());
        for (Index u = 0; u < layout.n_owned(); ++u)
          {
            sides[c].scales[u] =
              c == 0 ? factor(u) * (scales(u, 0) / s(u)) : scales(u, 1);
            sides[c].row_weights[u] =
              largest(u, 2 + c) > 0 ? 1 / largest(u, 2 + c) : 0;
          }
      }
    for (Index u = 0; u < layout.n_owned(); ++u)
      if (diagonal(u) != 0. && std::max(largest(u, 0), largest(u, 1)) < 1e-3)
        dominant_diagonal.push_back({u, u, diagonal(u)});
  }
} // namespace gosm::internal
