#include <gosm/exceptions.h>

#include <base/triangles.h>
#include <compression/glob_basis.h>

namespace gosm::internal
{
  namespace
  {
    /**
     * Combine columns k and k + 1 of @p z so that their pivot of 2 x 2 becomes
     * diagonal. @p inverse has the diagonal of D⁻¹, before and after.
     */
    template <typename Number>
    void
    split_pair(const View<Number>   z,
               std::vector<Number> &inverse,
               const Index          k,
               const Number         coupling)
    {
      const Number determinant =
        inverse[k] * inverse[k + 1] - coupling * coupling;
      const Number a = inverse[k + 1] / determinant;
      const Number b = -coupling / determinant;
      const Number c = inverse[k] / determinant;
      // Of the sum and the difference, one has a pivot of at least 2 |b|.
      const Number sign(
        magnitude(a + c + b + b) > magnitude(a + c - b - b) ? 1 : -1);
      const Number first = a + c + sign * (b + b);
      const Number share = (a - c) / first;
      for (Index i = 0; i < z.rows; ++i)
        {
          const Number sum = z(i, k) + sign * z(i, k + 1);
          z(i, k + 1)      = z(i, k) - sign * z(i, k + 1) - share * sum;
          z(i, k)          = sum;
        }
      inverse[k]     = Number(1) / first;
      inverse[k + 1] = Number(1) / (a + c - sign * (b + b) - share * (a - c));
    }

    /** Whether all pivots of @p a are stable in the @p front. */
    template <typename Number>
    bool
    factorize_whole(DenseFront<Number>   &front,
                    const Matrix<Number> &a,
                    const Index           n_sides)
    {
      for (Index side = 0; side < n_sides; ++side)
        for (Index k = 0; k < a.rows(); ++k)
          for (Index i = k; i < a.rows(); ++i)
            front.column(side, k)[i] = side == 0 ? a(i, k) : a(k, i);
      for (std::vector<Index> &labels : front.labels)
        std::iota(labels.begin(), labels.end(), 0);
      try
        {
          front.factorize();
          return true;
        }
      catch (const Error &)
        {
          return false;
        }
    }
  } // namespace

  template <typename Number>
  Matrix<Number>
  scaling_bases(const CompressionContext<Number> &context,
                const Matrix<Number>             &a)
  {
    using Real                 = RealPart<Number>;
    const Index        p       = a.rows();
    const Index        n_sides = context.n_sides();
    DenseFront<Number> front(context.kernels, context.symmetric, context.name);
    WorkArray<Number>  panel;
    front.reinit(
      p,
      p,
      panel.reserve(n_sides * front.n_entries(p, p, context.kernels.lanes)));
    if (!factorize_whole(front, a, n_sides))
      return {};

    Matrix<Number> bases(p, n_sides * (p + 1) + 1);
    double         largest = 0;
    for (Index side = 0; side < n_sides; ++side)
      {
        Matrix<Number> z(p, p);
        for (Index k = 0; k < p; ++k)
          for (Index i = k; i < p; ++i)
            z(k, i) = i == k ? Number(1) : front.column(side, k)[i];
        invert_unit_triangle(z.view());
        std::vector<Number> inverse = front.inverse_pivots;
        for (const auto &[k, coupling] : front.inverse_couplings)
          split_pair(z.view(), inverse, k, coupling);

        for (Index k = 0; k < p; ++k)
          {
            const Real sign =
              !is_complex<Number> && std::real(inverse[k]) < 0 ? -1 : 1;
            const Number root =
              std::sqrt(sign * inverse[k]) * (side == 1 ? sign : 1);
            bases(k, bases.cols() - 1) = context.symmetric ? sign : 1;
            bases(k, side * (p + 1) + p) =
              static_cast<Real>(front.labels[side][k]);
            for (Index i = 0; i < std::min(k + 2, p); ++i)
              {
                const Number entry = bases(i, side * (p + 1) + k) =
                  z(i, k) * root;
                largest =
                  magnitude(entry) <= largest ? largest : magnitude(entry);
              }
          }
      }
    // The matrix is equilibrated, so its rounding errors grow by this square.
    if (!(largest * largest * std::numeric_limits<Real>::epsilon() < 0.01))
      return {};
    return bases;
  }

  template <typename Real>
  Matrix<Real>
  compressing_basis(const Matrix<Real>      &gram,
                    const std::vector<Real> &signs,
                    const double             tolerance)
  {
    const Index  p = gram.rows();
    Matrix<Real> basis(p, p + 2);
    Index        n_kept        = 0;
    Index        first_dropped = p;
    for (const Real sign : {Real(1), Real(-1)})
      {
        std::vector<Index> members;
        for (Index i = 0; i < p; ++i)
          if (signs[i] == sign)
            members.push_back(i);
        const auto n = static_cast<Index>(members.size());
        if (n == 0)
          continue;
        Matrix<Real> v(n, n);
        for (Index k = 0; k < n; ++k)
          for (Index i = k; i < n; ++i)
            v(i, k) = gram(members[i], members[k]);
        const std::vector<Real> squares = diagonalize(v);
        if (squares.empty())
          return {};
        for (Index k = n; k-- > 0;)
          {
            const bool  is_kept = !(squares[k] <= tolerance * tolerance);
            const Index column  = is_kept ? n_kept++ : --first_dropped;
            for (Index i = 0; i < n; ++i)
              basis(members[i], column) = v(i, k);
            basis(column, p)     = sign;
            basis(column, p + 1) = is_kept ? 1 : 0;
          }
      }
    return n_kept < p ? basis : Matrix<Real>();
  }

  template Matrix<float>
  scaling_bases(const CompressionContext<float> &, const Matrix<float> &);
  template Matrix<double>
  scaling_bases(const CompressionContext<double> &, const Matrix<double> &);
  template Matrix<SingleComplex>
  scaling_bases(const CompressionContext<SingleComplex> &,
                const Matrix<SingleComplex> &);
  template Matrix<Complex>
  scaling_bases(const CompressionContext<Complex> &, const Matrix<Complex> &);
  template Matrix<float>
  compressing_basis(const Matrix<float> &, const std::vector<float> &, double);
  template Matrix<double>
  compressing_basis(const Matrix<double> &,
                    const std::vector<double> &,
                    double);
} // namespace gosm::internal
