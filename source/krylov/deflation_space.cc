#include <krylov/deflation_space.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  namespace
  {
    /** The columns of @p old, and then the combinations of the @p columns. */
    Vectors
    extended(const Vectors                      &old,
             const std::vector<const Complex *> &columns,
             const Index                         n_rows,
             const Vectors                      &coefficients)
    {
      Vectors all(n_rows, old.cols() + coefficients.cols());
      std::copy_n(old.column(0), old.size(), all.column(0));
      parallel_ranges(n_rows, 1024, [&](const Index first, const Index last) {
        for (Index c = 0; c < coefficients.cols(); ++c)
          for (Index j = 0; j < columns.size(); ++j)
            add_scaled(last - first,
                       coefficients(j, c),
                       columns[j] + first,
                       all.column(old.cols() + c) + first);
      });
      return all;
    }
  } // namespace

  Vectors
  DeflationSpace::project(Vectors &vectors) const
  {
    Vectors shares = inner_products(images.view(), vectors.view(), comm);
    combine(vectors.view(), images.view(), shares.view(), Store::subtract);
    return shares;
  }

  void
  DeflationSpace::correct(Vectors &q, Vectors &residual) const
  {
    if (size() > 0)
      combine(
        q.view(), directions.view(), project(residual).view(), Store::add);
  }

  void
  DeflationSpace::orthogonalize(Vectors &direction, Vectors &image) const
  {
    if (size() > 0)
      combine(direction.view(),
              directions.view(),
              project(image).view(),
              Store::subtract);
  }

  void
  DeflationSpace::learn_from(const Steps &steps, const Index most)
  {
    // Most eigenvalues of F M lie near one; those below 1 / slow cost steps.
    constexpr double slow = 3;

    // One rank chooses for all, as LAPACK may round otherwise on another.
    const Index n = steps.triangle.rows();
    Vectors     of_images;
    Vectors     of_directions;
    if (Vectors inverse = steps.triangle; comm.rank() == 0 && invert(inverse))
      {
        // This is Cᴴ (F M)⁻¹ C.
        Vectors reduced = product<Complex>(
          Op::plain, steps.sources.view(), Op::plain, inverse.view());
        if (std::all_of(reduced.column(0), reduced.column(n), is_finite))
          {
            of_images     = dominant_eigenspace(std::move(reduced), slow);
            of_directions = product<Complex>(
              Op::plain, inverse.view(), Op::plain, of_images.view());
          }
      }
    const auto count = static_cast<Index>(
      comm.max<std::uint64_t>(std::min(most, of_images.cols())));
    if (count == 0)
      return;
    for (Vectors *const coefficients : {&of_images, &of_directions})
      {
        coefficients->resize(n, count);
        comm.sum(coefficients->column(0), coefficients->size());
      }

    Vectors more_directions =
      extended(directions, steps.directions, steps.n_rows, of_directions);
    Vectors more_images =
      extended(images, steps.images, steps.n_rows, of_images);
    comm.agree();
    directions = std::move(more_directions);
    images     = std::move(more_images);
  }
} // namespace gosm::internal
