#include <base/blas.h>
#include <parallel/threads.h>
#include <system/softness.h>

namespace gosm::internal
{
  namespace
  {
    /** The factors of a row and of its column; zero if it is in no patch. */
    using PatchScales = std::vector<std::array<Complex, 2>>;

    PatchScales
    scales_in_patches(const System            &system,
                      const Balance           &balance,
                      const std::vector<bool> &is_shared,
                      const Index              j)
    {
      const SquareMatrix &a     = system.blocks[j];
      const bool          whole = system.is_whole();
      PatchScales         scales(whole ? system.layout.n_owned() : a.size());
      for (Index i = whole ? 0 : system.placements[j].n_traces;
           i < scales.size();
           ++i)
        {
          const Index   u   = whole ? i : (*system.placements[j].unknowns)[i];
          const Complex row = balance.of_rows(system).scales[u];
          const Complex column = balance.of_columns(system).scales[u];
          // A patch may have too few others for a saddle point's small
          // diagonal.
          if (!(whole && is_shared[u]) &&
              magnitude(times(times(row, a.entries(i, i)), column)) > 0.05)
            scales[i] = {{row, column}};
        }
      return scales;
    }

    /** Append patches of @p a: an unknown with @p n_rings of neighbours. */
    void
    cut_patches(std::vector<Vectors> &patches,
                const SquareMatrix   &a,
                const PatchScales    &scales,
                const Index           n_patches,
                const Index           n_rings)
    {
      constexpr Index    largest_size = 128;
      const auto         n            = static_cast<Index>(scales.size());
      std::vector<Index> patch_of(a.size(), no_index);
      std::vector<Index> place(a.size());
      std::vector<Index> sizes(n_patches, 0);
      const auto         join = [&](const Index i, const Index patch) {
        if (i < n && scales[i][0] != 0. && patch_of[i] == no_index &&
            sizes[patch] < largest_size)
          place[i] = sizes[patch_of[i] = patch]++;
      };
      for (Index draw = 1, patch = 0;
           n > 0 && patch < n_patches && draw < 8 * n_patches;
           patch += sizes[patch], ++draw)
        join(static_cast<Index>(std::fmod(draw * 0.6180339887498949, 1.) * n),
             patch);
      for (Index ring = 0; ring < n_rings; ++ring)
        {
          const auto is_inside = [&, before = sizes](const Index i) {
            return patch_of[i] != no_index && place[i] < before[patch_of[i]];
          };
          a.entries.for_each(
            [&](const Index i, const Index k, const Complex &) {
              if (is_inside(i))
                join(k, patch_of[i]);
              else if (is_inside(k))
                join(i, patch_of[k]);
            });
        }

      const std::size_t first = patches.size();
      for (const Index size : sizes)
        patches.emplace_back(size, size);
      for (Index i = 0; i < n; ++i)
        if (patch_of[i] != no_index)
          a.entries.for_row(i, [&](const Index k, const Complex &value) {
            if (patch_of[k] != patch_of[i])
              return;
            Vectors &patch            = patches[first + patch_of[i]];
            patch(place[i], place[k]) = scales[i][0] * value * scales[k][1];
            if (a.symmetric)
              patch(place[k], place[i]) = patch(place[i], place[k]);
          });
    }

    double
    nearly_largest_inverse(std::vector<Vectors> &patches)
    {
      std::vector<double> norms(patches.size(), 0.);
      parallel_for(patches.size(), [&](const Index p) {
        if (patches[p].rows() > 0)
          norms[p] = invert(patches[p]) ?
                       norm(Index(patches[p].size()), patches[p].column(0)) :
                       1e16;
      });
      // One may be near a resonance by chance.
      std::sort(norms.rbegin(), norms.rend());
      return norms.empty() ? 0 : norms[norms.size() / 48];
    }
  } // namespace

  double
  softness_of(const System            &system,
              const Balance           &balance,
              const std::vector<bool> &is_shared)
  {
    constexpr Index fewest   = 48;
    const auto      n_blocks = static_cast<Index>(system.blocks.size());
    const Index     n_probed = std::min(n_blocks, fewest);
    const Index     n_narrow =
      std::clamp<Index>(system.layout.n_owned() / 200, fewest, 160);
    std::vector<Vectors> narrow;
    std::vector<Vectors> wide;
    for (Index s = 0; s < n_probed; ++s)
      {
        const Index       j = s * n_blocks / n_probed;
        const PatchScales scales =
          scales_in_patches(system, balance, is_shared, j);
        const auto share_of = [&](const Index n) {
          return (n + n_probed - 1) / n_probed;
        };
        cut_patches(narrow, system.blocks[j], scales, share_of(n_narrow), 1);
        cut_patches(wide, system.blocks[j], scales, share_of(fewest), 2);
      }
    // On a grid of boxes only a wide patch holds a gradient. But it is softer
    // on any mesh, so it counts only where single precision has no digit left.
    const double of_wide   = nearly_largest_inverse(wide);
    const double of_narrow = nearly_largest_inverse(narrow);
    return std::max(of_narrow, of_wide > 3e7 ? of_wide : 0);
  }
} // namespace gosm::internal
