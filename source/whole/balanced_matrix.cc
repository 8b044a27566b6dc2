#include <base/blas.h>
#include <parallel/threads.h>
#include <whole/balanced_matrix.h>

namespace gosm::internal
{
  template <typename Function>
  void
  BalancedMatrix::for_each(const Function &f) const
  {
    const SquareMatrix &a     = system.matrix();
    const auto          visit = [&](Index i, Index k, const Complex &value) {
      if (system.is_transposed && !a.symmetric)
        std::swap(i, k);
      if (!is_symmetric || i <= k)
        f(i, k, times(scales(i, 0), value) * scales(k, 1).real());
    };
    if (is_symmetric)
      a.entries.for_each(visit);
    else
      a.for_each(visit);
  }

  BalancedMatrix::BalancedMatrix(const WholeSystem &system,
                                 const Balance     &balance)
    : system(system)
    , is_symmetric(balance.is_symmetric)
    , is_shared(system.layout.n_local(), false)
    , scales(system.layout.n_local(), 2)
  {
    const Layout       &layout = system.layout;
    const Csr<Complex> &a      = system.matrix().entries;
    for (Index side = 0; side < 2; ++side)
      std::copy(balance.sides[side].scales.begin(),
                balance.sides[side].scales.end(),
                scales.column(side));
    layout.update_ghosts(scales);
    const auto has_imaginary_part = [](const Complex &value) {
      return value.imag() != 0;
    };
    is_real = !layout.communicator().any(
      std::any_of(a.values.begin(), a.values.end(), has_imaginary_part));

    for (const System::Entry &entry : system.fixed_diagonal)
      isolated.push_back(entry.row);
    if (layout.communicator().size() == 1)
      return;
    // An owner counts as having its unknown, so that it can lead the others.
    Matrix<double> n_ranks(layout.n_local(), 1);
    std::fill_n(n_ranks.column(0), layout.n_owned(), 1.);
    a.for_each([&](const Index i, const Index k, const Complex &) {
      n_ranks(i) = n_ranks(k) = 1;
    });
    const Matrix<double> is_here = n_ranks;
    layout.accumulate(n_ranks);
    for (Index u = 0; u < layout.n_local(); ++u)
      if (is_here(u) == 0)
        isolated.push_back(u);
      else
        is_shared[u] = n_ranks(u) > 1;
  }

  Triplets
  BalancedMatrix::entries(const Precision precision,
                          const Numbering numbering) const
  {
    const Layout &layout   = system.layout;
    const bool    is_local = numbering == Numbering::local;
    const auto    number   = [&](const Index u) {
      return is_local ? u : layout.global_index(u);
    };
    const std::size_t n_stored = system.matrix().entries.values.size();

    Triplets result;
    result.reset(
      is_local ? layout.n_local() : layout.n_global(), is_symmetric, precision);
    result.is_real = is_real;
    result.reserve(layout.n_local() +
                   (is_symmetric == system.matrix().symmetric ? n_stored :
                    is_symmetric                              ? n_stored / 2 :
                                                                2 * n_stored));
    for_each([&](const Index i, const Index k, const Complex value) {
      result.add(number(i), number(k), value);
    });
    for (const Index u : isolated)
      if (is_local || u < layout.n_owned())
        result.add(number(u), number(u), 1.);
    return result;
  }

  double
  BalancedMatrix::softness() const
  {
    // A patch is an unknown with its neighbours. Those of a saddle point's
    // small diagonal stay out, as a patch may have too few others for them.
    constexpr Index   largest_size = 128;
    const Index       n            = system.layout.n_owned();
    const Index       n_patches    = std::clamp<Index>(n / 200, 48, 160);
    std::vector<bool> is_eligible(system.layout.n_local(), false);
    for (Index u = 0; u < n; ++u)
      is_eligible[u] =
        !is_shared[u] &&
        magnitude(times(scales(u, 0), system.matrix().entries(u, u)) *
                  scales(u, 1).real()) > 0.05;

    std::vector<Index> patch_of(is_eligible.size(), no_index);
    std::vector<Index> place(is_eligible.size());
    std::vector<Index> sizes(n_patches, 0);
    const auto         join = [&](const Index u, const Index patch) {
      if (is_eligible[u] && patch_of[u] == no_index &&
          sizes[patch] < largest_size)
        place[u] = sizes[patch_of[u] = patch]++;
    };
    for (Index draw = 1, patch = 0;
         n > 0 && patch < n_patches && draw < 8 * n_patches;
         patch += sizes[patch], ++draw)
      join(static_cast<Index>(std::fmod(draw * 0.6180339887498949, 1.) * n),
           patch);
    const auto is_center = [&](const Index u) {
      return patch_of[u] != no_index && place[u] == 0;
    };
    system.matrix().entries.for_each(
      [&](const Index i, const Index k, const Complex &) {
        if (is_center(i))
          join(k, patch_of[i]);
        else if (is_center(k))
          join(i, patch_of[k]);
      });

    std::vector<Vectors> patches;
    for (const Index size : sizes)
      patches.emplace_back(size, size);
    for (Index i = 0; i < n; ++i)
      if (patch_of[i] != no_index)
        system.matrix().entries.for_row(
          i, [&](const Index k, const Complex &value) {
            if (patch_of[k] != patch_of[i])
              return;
            Vectors    &patch = patches[patch_of[i]];
            const Index side  = system.is_transposed ? 1 : 0;
            patch(place[i], place[k]) =
              scales(i, side) * value * scales(k, 1 - side);
            if (system.matrix().symmetric)
              patch(place[k], place[i]) = patch(place[i], place[k]);
          });
    std::vector<double> norms(n_patches, 0.);
    parallel_for(n_patches, [&](const Index p) {
      if (sizes[p] > 0)
        norms[p] = invert(patches[p]) ?
                     norm(Index(patches[p].size()), patches[p].column(0)) :
                     1e16;
    });
    // One may be near a resonance by chance.
    std::sort(norms.rbegin(), norms.rend());
    return norms[n_patches / 48];
  }
} // namespace gosm::internal
