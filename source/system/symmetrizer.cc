#include <parallel/threads.h>
#include <system/mirror_finder.h>
#include <system/symmetrizer.h>

#include <atomic>
#include <set>

namespace gosm::internal
{
  namespace
  {
    /** Sets of numbers of which the ratios within each set are known. */
    class RatioSets
    {
    public:
      explicit RatioSets(const Index n)
        : parent(n)
        , ratio(n, 1.)
      {
        std::iota(parent.begin(), parent.end(), 0);
      }

      /** Afterwards `ratio[i]` is number i over that of the root. */
      Index
      root_of(const Index i)
      {
        for (; parent[parent[i]] != parent[i]; path.clear())
          {
            for (Index k = i; parent[parent[k]] != parent[k]; k = parent[k])
              path.push_back(k);
            for (auto k = path.rbegin(); k != path.rend(); ++k)
              {
                ratio[*k]  = times(ratio[*k], ratio[parent[*k]]);
                parent[*k] = parent[parent[*k]];
              }
          }
        return parent[i];
      }

      /** Let a sᵢ = b sₖ, unless their ratio is known. */
      void
      link(const Index i, const Complex a, const Index k, const Complex b)
      {
        const Index first  = root_of(i);
        const Index second = root_of(k);
        if (first == second)
          return;
        const Complex second_over_first =
          a == b && ratio[i] == ratio[k] ? 1. : a / b * (ratio[i] / ratio[k]);
        parent[std::max(first, second)] = std::min(first, second);
        ratio[std::max(first, second)] =
          first < second ? second_over_first : 1. / second_over_first;
      }

      std::vector<Index>   parent;
      std::vector<Complex> ratio;

    private:
      std::vector<Index> path;
    };

    /** Give the ranks' sets one scale where they meet, and return all numbers.
     */
    Vectors
    join_ranks(RatioSets               &sets,
               const Layout            &layout,
               const std::vector<bool> &is_coupled)
    {
      struct Link
      {
        GlobalIndex own_set;
        GlobalIndex other_set;
        Complex     own;
        Complex     other;
      };
      const Communicator &comm = layout.communicator();
      const Index         n    = layout.n_local();
      Vectors             numbers(n, 1);
      for (Index u = 0; u < n; ++u)
        {
          sets.root_of(u);
          numbers(u) = sets.ratio[u];
        }
      if (comm.size() == 1)
        return numbers;

      const std::vector<GlobalIndex> offsets = comm.offsets(n);
      const GlobalIndex              first   = offsets[comm.rank()];
      Matrix<GlobalIndex>            names(n, 1);
      for (Index u = 0; u < n; ++u)
        names(u) = first + sets.parent[u];
      layout.update_ghosts(names);
      layout.update_ghosts(numbers);
      std::set<std::pair<Index, GlobalIndex>> seen;
      std::vector<Link>                       links;
      for (Index u = layout.n_owned(); u < n; ++u)
        if (is_coupled[u] && seen.emplace(sets.parent[u], names(u)).second)
          links.push_back(
            {first + sets.parent[u], names(u), sets.ratio[u], numbers(u)});
      links = comm.gather(std::move(links));

      std::vector<GlobalIndex> all;
      for (const Link &link : links)
        all.insert(all.end(), {link.own_set, link.other_set});
      sort_unique(all);
      RatioSets scales(static_cast<Index>(all.size()));
      for (const Link &link : links)
        scales.link(position_in(all, link.own_set),
                    link.own,
                    position_in(all, link.other_set),
                    link.other);
      ByRank<Link> answers;
      for (Index i = 0; i < all.size(); ++i)
        {
          scales.root_of(i);
          answers[Layout::owner_of(offsets, all[i])].push_back(
            {all[i], 0, scales.ratio[i], 0.});
        }
      std::vector<Complex> scale_of_root(n, 1.);
      answers = comm.exchange(std::move(answers));
      for (const Link &answer : answers[0])
        scale_of_root[answer.own_set - first] = answer.own;
      for (Index u = 0; u < layout.n_owned(); ++u)
        numbers(u) = times(numbers(u), scale_of_root[sets.parent[u]]);
      layout.update_ghosts(numbers);
      return numbers;
    }
  } // namespace

  Symmetrizer::Symmetrizer(const WholeSystem &system)
  {
    if (is_symmetric(system))
      return;
    const Layout       &layout = system.layout;
    const Communicator &comm   = layout.communicator();
    const Csr<Complex> &a      = system.matrix().entries;
    const Index         n      = layout.n_local();

    Vectors size = system.diagonal();
    for (Index u = 0; u < layout.n_owned(); ++u)
      if (size(u) == 0.)
        a.for_row(u, [&](Index, const Complex value) {
          size(u) = std::max(size(u).real(), magnitude(value));
        });
    layout.update_ghosts(size);

    // No scaling changes the strength |a_ik a_ki| / |a_ii a_kk| of a pair.
    // Strong pairs decide, since the weakest may be rounding errors.
    constexpr std::array<double, 3> strengths = {{1e-4, 1e-12, 1e-24}};
    std::vector<Complex>            mirror;
    std::vector<std::uint8_t> grade(a.values.size(), strengths.size() + 1);
    std::atomic<bool>         has_jumps(false);
    PerThread<MirrorFinder>   finders;
    resize_large(mirror, a.values.size());
    for_each_entry(n, [&](const Index i) {
      MirrorFinder &find =
        finders.get(a.start, a.columns.data(), a.values.data());
      for (std::size_t e = a.start[i]; e < a.start[i + 1]; ++e)
        if (const Index k = a.columns[e];
            (mirror[e] =
               system.matrix().symmetric ? a.values[e] : find(i, k)) != 0. &&
            k > i)
          {
            const double own   = magnitude(a.values[e]);
            const double other = magnitude(mirror[e]);
            const double strength =
              own / magnitude(size(i)) * (other / magnitude(size(k)));
            grade[e] = static_cast<std::uint8_t>(std::count_if(
              strengths.begin(), strengths.end(), [&](const double least) {
                return strength < least;
              }));
            if (grade[e] < 2 &&
                std::max(own, other) > 1e4 * std::min(own, other))
              has_jumps = true;
          }
    });
    RatioSets         sets(n);
    std::vector<bool> is_coupled(n, false);
    for (std::size_t pass = 0; pass <= strengths.size(); ++pass)
      for (Index i = 0; i < n; ++i)
        for (std::size_t e = a.start[i]; e < a.start[i + 1]; ++e)
          if (grade[e] == pass)
            {
              sets.link(i, a.values[e], a.columns[e], mirror[e]);
              is_coupled[i] = is_coupled[a.columns[e]] = true;
            }
    const Vectors s = join_ranks(sets, layout, is_coupled);

    // Only a preconditioner takes the matrix for symmetric, so nearly is
    // enough.
    std::atomic<bool>   fits(true);
    std::atomic<bool>   is_in_range(true);
    std::vector<double> root(n);
    for_each_entry(n, [&](const Index i) {
      root[i] = std::sqrt(magnitude(s(i)) * magnitude(size(i)));
      if (!(is_finite(s(i)) && magnitude(s(i)) < 1e130 &&
            magnitude(s(i)) > 1e-130))
        is_in_range = false;
    });
    for_each_entry(n, [&](const Index i) {
      for (std::size_t e = a.start[i]; e < a.start[i + 1]; ++e)
        if (const Complex own = times(s(i), a.values[e]);
            !(magnitude(own - times(s(a.columns[e]), mirror[e])) <=
              1e-12 * std::max(magnitude(own), root[i] * root[a.columns[e]])))
          fits.store(false, std::memory_order_relaxed);
    });
    const bool is_usable = !comm.any(!is_in_range);
    is_exact             = !comm.any(!fits) && is_usable;
    if (comm.any(has_jumps) ? is_usable : is_exact)
      for (Index u = 0; u < layout.n_owned(); ++u)
        factors.push_back(is_exact ? s(u) : magnitude(s(u)));
  }
} // namespace gosm::internal
