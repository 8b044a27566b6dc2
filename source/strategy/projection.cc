#include <krylov/tall_products.h>
#include <strategy/projection.h>

namespace gosm::internal
{
  Projection::Projection(const SplitSystem        &system,
                         const View<const Complex> basis)
    : system(system)
    , basis(basis)
  {
    system.multiply(images, basis);
    const View<const Complex> owned = images.view().row_range(0, basis.rows);
    inverse = inner_products(owned, owned, system.layout.communicator());
    if (!invert(inverse) ||
        !std::all_of(inverse.column(0), inverse.column(basis.cols), is_finite))
      inverse.reinit(basis.cols, basis.cols);
  }

  void
  Projection::correct(const View<Complex> x, const View<Complex> r) const
  {
    const View<const Complex> owned = images.view().row_range(0, basis.rows);
    const Vectors             coefficients = product<Complex>(
      Op::plain,
      inverse.view(),
      Op::plain,
      inner_products(owned, r, system.layout.communicator()).view());
    combine(x, basis, coefficients.view(), Store::add);
    combine(r, owned, coefficients.view(), Store::subtract);
  }

  Vectors
  Projection::solve(const Vectors &b) const
  {
    Vectors x(b.rows(), b.cols());
    Vectors r;
    system.set_fixed_unknowns(x, b);
    system.residual(r, x, b);
    // The normal equations lose digits, which a second pass regains.
    for (unsigned int pass = 0; pass < 2; ++pass)
      correct(x.view().row_range(0, basis.rows),
              r.view().row_range(0, basis.rows));
    return x;
  }
} // namespace gosm::internal
