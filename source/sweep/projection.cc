#include <krylov/tall_products.h>
#include <parallel/threads.h>
#include <sweep/projection.h>

namespace gosm::internal
{
  Projection::Projection(const System             &system,
                         const View<const Complex> basis,
                         std::vector<GlobalIndex>  rows)
    : system(system)
    , basis(basis)
    , places(system.layout.n_local(), no_index)
  {
    const Layout &layout = system.layout;
    sort_unique(rows);
    for (Index place = 0; place < rows.size(); ++place)
      if (rows[place] - layout.first_owned() < layout.n_owned())
        places[rows[place] - layout.first_owned()] = place;
    for (Index u = layout.n_owned(); u < layout.n_local(); ++u)
      if (std::binary_search(rows.begin(), rows.end(), layout.global_index(u)))
        places[u] = position_in(rows, layout.global_index(u));

    CsrBuilder<Complex> builder;
    system.for_each([&](const Index i, const Index k, const Complex &value) {
      if (places[i] != no_index)
        builder.add(places[i], k, value);
    });
    sampled_rows = builder.finish(static_cast<Index>(rows.size()));

    images = sampled_product(basis);
    layout.communicator().sum(images.column(0), images.size());
    inverse =
      product<Complex>(Op::adjoint, images.view(), Op::plain, images.view());
    if (!invert(inverse) ||
        !std::all_of(inverse.column(0), inverse.column(basis.cols), is_finite))
      inverse.reinit(basis.cols, basis.cols);
  }

  Vectors
  Projection::sampled_product(const View<const Complex> x) const
  {
    Vectors y(sampled_rows.n_rows(), x.cols);
    parallel_for(x.cols, [&](const Index c) {
      for (Index i = 0; i < y.rows(); ++i)
        {
          Complex sum;
          sampled_rows.for_row(i, [&](const Index k, const Complex &value) {
            sum += times(value, x(k, c));
          });
          y(i, c) = sum;
        }
    });
    return y;
  }

  void
  Projection::correct(Vectors &x, const View<const Complex> b) const
  {
    const Layout &layout = system.layout;
    layout.update_ghosts(x);
    Vectors excess = sampled_product(x.view());
    for (Index u = 0; u < layout.n_owned(); ++u)
      for (Index c = 0; places[u] != no_index && c < b.cols; ++c)
        excess(places[u], c) -= b(u, c);
    layout.communicator().sum(excess.column(0), excess.size());

    // The normal equations lose digits, which further passes regain.
    Vectors coefficients(basis.cols, b.cols);
    for (unsigned int pass = 0; pass < 3; ++pass)
      {
        const Vectors change = product<Complex>(
          Op::plain,
          inverse.view(),
          Op::plain,
          product<Complex>(Op::adjoint, images.view(), Op::plain, excess.view())
            .view());
        add_scaled(coefficients, -1., change);
        multiply(excess.view(),
                 Op::plain,
                 images.view(),
                 Op::plain,
                 change.view(),
                 Store::subtract);
      }
    combine(x.view(), basis, coefficients.view(), Store::add);
  }

  Vectors
  Projection::solve(const Vectors &b) const
  {
    Vectors x(b.rows(), b.cols());
    Vectors load;
    system.set_fixed_unknowns(x, b);
    system.residual(load, x, b);
    // The blocks have no column of a fixed unknown, so these do not count
    // twice.
    correct(x, load.view());
    return x;
  }

  std::vector<GlobalIndex>
  largest_rows(const Layout &layout, const Vectors &vectors)
  {
    std::vector<GlobalIndex> rows;
    for (Index c = 0; c < vectors.cols(); ++c)
      {
        double      size = 0;
        GlobalIndex row  = 0;
        for (Index u = 0; u < layout.n_owned(); ++u)
          if (magnitude(vectors(u, c)) > size)
            {
              size = magnitude(vectors(u, c));
              row  = layout.global_index(u);
            }
        const bool is_here = size == layout.communicator().max(size);
        rows.push_back(layout.communicator().max(is_here ? row : 0));
      }
    return rows;
  }
} // namespace gosm::internal
