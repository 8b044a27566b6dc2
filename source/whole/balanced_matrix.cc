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
    , balance(balance)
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
} // namespace gosm::internal
