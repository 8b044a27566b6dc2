#include <splitting/split_system.h>

namespace gosm::internal
{
  void
  SplitSystem::set_fixed_unknowns(Vectors &x, const Vectors &b) const
  {
    for (Index c = 0; c < x.cols(); ++c)
      for (const Entry &entry : fixed_diagonal)
        x(entry.row, c) = b(entry.row, c) / entry.value;
  }

  void
  SplitSystem::residual(Vectors &r, Vectors &x, const Vectors &b) const
  {
    r.reinit(layout.n_local(), x.cols());
    layout.update_ghosts(x);

    std::vector<Complex> local_x;
    std::vector<Complex> product;
    for (Index j = 0; j < blocks.size(); ++j)
      for (Index c = 0; c < x.cols(); ++c)
        {
          const std::vector<Index> &unknowns =
            decomposition.subdomains[j].unknowns;
          local_x.resize(unknowns.size());
          for (Index i = 0; i < unknowns.size(); ++i)
            local_x[i] = x(unknowns[i], c);
          if (std::all_of(local_x.begin(),
                          local_x.end(),
                          [](const Complex value) { return value == 0.; }))
            continue;
          product.assign(unknowns.size(), 0.);
          blocks[j].vmult_add(product.data(), local_x.data());
          for (Index i = 0; i < unknowns.size(); ++i)
            r(unknowns[i], c) -= product[i];
        }
    layout.add_to_owners(r);

    for (Index c = 0; c < x.cols(); ++c)
      {
        for (Index u = 0; u < layout.n_owned(); ++u)
          r(u, c) += b(u, c);
        for (const Entry &entry : fixed_columns)
          r(entry.row, c) -= entry.value * x(entry.column, c);
        for (const Entry &entry : fixed_diagonal)
          r(entry.row, c) = 0;
      }
  }


  bool
  is_symmetric(const SplitSystem &system)
  {
    return !system.layout.communicator().any(
      std::any_of(system.blocks.begin(),
                  system.blocks.end(),
                  [](const SquareMatrix &block) { return !block.symmetric; }));
  }
} // namespace gosm::internal
