#include <base/blas.h>
#include <base/subnormals.h>
#include <coarse/row_products.h>
#include <coarse/surface_modes.h>

#include <random>

// Vectors are the rows of a block here.
namespace gosm::internal
{
  namespace
  {
    constexpr Index n_lanes = 8;


    /** Chebyshev polynomials in K, over a diagonal stand-in for the mass. */
    class Filter
    {
    public:
      Filter(const SurfacePencil &pencil, const double expected_cut)
        : lumped_mass(pencil.mass.n_rows())
      {
        double all_entries = 0;
        double diagonal    = 0;
        pencil.mass.for_each(
          [&](const Index i, const Index k, const double value) {
            all_entries += std::abs(value);
            diagonal += i == k ? value : 0;
          });

        // Tiny cells would stretch the spectrum, and with it the degree. They
        // get more mass instead, which smooth modes hardly notice.
        const double ceiling = 3000 * expected_cut;
        for (Index i = 0; i < lumped_mass.size(); ++i)
          {
            double row_sum = 0;
            pencil.stiffness.for_row(i, [&](Index, const double value) {
              row_sum += std::abs(value);
            });
            lumped_mass[i] = std::max(std::min(all_entries / diagonal, 2.25) *
                                        pencil.mass(i, i),
                                      row_sum / ceiling);
            largest_eigenvalue =
              std::max(largest_eigenvalue, row_sum / lumped_mass[i]);
          }
        matrix = pencil.stiffness;
        for (Index i = 0; i < matrix.n_rows(); ++i)
          for (std::size_t e = matrix.start[i]; e < matrix.start[i + 1]; ++e)
            matrix.values[e] /= lumped_mass[i];
      }

      /** Damp the eigenvalues above @p cut, as far as single precision allows.
       */
      void
      apply(Matrix<float> &x, double cut) const
      {
        if (largest_eigenvalue == 0)
          return;
        cut =
          std::clamp(cut, 1e-4 * largest_eigenvalue, 0.5 * largest_eigenvalue);
        const double     half_width    = (largest_eigenvalue - cut) / 2;
        const double     center        = (largest_eigenvalue + cut) / 2;
        constexpr double amplification = 2e4;
        const auto       degree        = static_cast<unsigned int>(
          std::acosh(amplification) / std::acosh(center / half_width));


        Matrix<float> next(x.rows(), x.cols());
        for (unsigned int k = 0; k < degree; ++k)
          {
            const double factor = k == 0 ? 1 : 2;
            multiply_rows(
              next.view(),
              matrix,
              x.view(),
              {factor / half_width, -factor * center / half_width, 1 - factor});
            std::swap(x, next);
          }
      }

      /** The Rayleigh quotient of one row, in the filter's own spectrum. */
      double
      quotient(const Matrix<float> &x, const Index row) const
      {
        double top    = 0;
        double bottom = 0;
        matrix.for_each([&](const Index i, const Index k, const double value) {
          top += lumped_mass[i] * value * x(row, i) * x(row, k);
        });
        for (Index i = 0; i < lumped_mass.size(); ++i)
          bottom += lumped_mass[i] * x(row, i) * x(row, i);
        return top / bottom;
      }

    private:
      std::vector<double> lumped_mass;
      double              largest_eigenvalue = 0;
      Csr<double>         matrix;
    };

    /** x A xᵀ, in double precision, as the rows of x are nearly dependent. */
    Matrix<double>
    project(const Csr<double> &a, const Matrix<double> &x)
    {
      Matrix<double> product(x.rows(), x.cols());
      multiply_rows(product.view(), a, x.view());
      Matrix<double> result(x.rows(), x.rows());
      multiply(
        result.view(), Op::plain, x.view(), Op::transposed, product.view());
      return result;
    }

    /** Replace the rows by Ritz vectors of unit length; return the Ritz values.
     */
    std::vector<double>
    rayleigh_ritz(const SurfacePencil &pencil, Matrix<float> &x)
    {
      Matrix<double> basis(x.rows(), x.cols());
      copy(basis.view(), x.view());
      Matrix<double> stiffness = project(pencil.stiffness, basis);
      Matrix<double> mass      = project(pencil.mass, basis);
      for (Index r = 0; r < x.rows(); ++r)
        mass(r, r) *= 1 + 1e-13;
      std::vector<double> values = solve_eigenproblem(stiffness, mass);

      Matrix<double> vectors(x.rows(), x.cols());
      multiply(vectors.view(),
               Op::transposed,
               stiffness.view(),
               Op::plain,
               basis.view());
      std::vector<double> scale(x.rows(), 0.);
      for (Index i = 0; i < x.cols(); ++i)
        for (Index r = 0; r < x.rows(); ++r)
          scale[r] += vectors(r, i) * vectors(r, i);
      for (double &value : scale)
        value = 1 / std::sqrt(value);
      for (Index i = 0; i < x.cols(); ++i)
        for (Index r = 0; r < x.rows(); ++r)
          x(r, i) = static_cast<float>(scale[r] * vectors(r, i));
      return values;
    }

    std::vector<double>
    filter_random_block(const SurfacePencil &pencil, Matrix<float> &x)
    {
      std::minstd_rand random; // the default seed makes runs repeatable
      std::generate(x.column(0), x.column(x.cols()), [&] {
        return static_cast<float>(random() % 65536) / 32768 - 1;
      });

      double cut =
        pencil.mode_density > 0 ?
          std::pow(x.rows() / pencil.mode_density, 1 / pencil.exponent) :
          1.;
      const Filter filter(pencil, cut);
      // The cut must lie near the top of what the block can hold. Weyl's law
      // usually gets it right, and the Ritz vectors tell if it has not.
      std::vector<double> values;
      for (unsigned int round = 0; round < 4; ++round)
        {
          filter.apply(x, cut);
          values               = rayleigh_ritz(pencil, x);
          const double reached = filter.quotient(x, x.rows() * 7 / 8 - 1);
          if (reached < 1.1 * cut && reached > 0.6 * cut)
            break;
          cut = 1.15 * reached;
        }
      return values;
    }
  } // namespace

  Index
  ModeSelection::expected(const SurfacePencil &pencil) const
  {
    const Index  n = pencil.mass.n_rows();
    const double by_weyl =
      pencil.mode_density * std::pow(bound * bound, pencil.exponent);
    return std::min(
      n,
      std::max(at_least,
               static_cast<Index>(std::min(by_weyl, largest_share * n))));
  }

  Matrix<float>
  low_surface_modes(const SurfacePencil &pencil, const ModeSelection &selection)
  {
    const Index n = pencil.mass.n_rows();
    if (n == 0)
      return {};

    const FlushSubnormals fast_underflow;
    const auto            n_wanted =
      static_cast<Index>(1.15 * selection.expected(pencil)) + 6;
    const Index   block_size = (n_wanted + n_lanes - 1) / n_lanes * n_lanes;
    const bool    takes_all  = 2 * n <= 3 * block_size;
    Matrix<float> x(takes_all ? n : block_size, n);
    for (Index i = 0; takes_all && i < n; ++i)
      x(i, i) = 1;
    const std::vector<double> values =
      takes_all ? rayleigh_ritz(pencil, x) : filter_random_block(pencil, x);

    const Index n_below =
      std::min(position_in(values, selection.bound * selection.bound),
               static_cast<Index>(selection.largest_share * n));
    Matrix<float> modes(
      std::min(std::max(n_below, selection.at_least), x.rows()), n);
    copy(modes.view(), x.view());
    return modes;
  }
} // namespace gosm::internal
