#ifndef GOSM_KRYLOV_BELOS_TRAITS_H
#define GOSM_KRYLOV_BELOS_TRAITS_H

// Belos's timers are its only global state. Without them, solvers in different
// threads iterate side by side. This header has to come before Belos's own.
#ifdef BELOS_LINEAR_PROBLEM_HPP
#  error "Include belos_traits.h before the headers of Belos."
#endif
#include <BelosConfigDefs.hpp>
#undef BELOS_TEUCHOS_TIME_MONITOR

#include <BelosMultiVecTraits.hpp>
#include <BelosOperatorTraits.hpp>
#include <krylov/real_columns.h>

#include <random>

namespace gosm::internal
{
  /** Sets dst to an operator times src. */
  struct RealOperator
  {
    std::function<void(RealColumns &dst, const RealColumns &src)> vmult;
  };
} // namespace gosm::internal

// What Belos's conjugate gradients ask of vectors and operators. So they work
// on the caller's complex vectors in place, and with gosm's threads and
// messages.
namespace Belos
{
  template <>
  class OperatorTraits<double,
                       gosm::internal::RealColumns,
                       gosm::internal::RealOperator>
  {
  public:
    static void
    Apply(const gosm::internal::RealOperator &matrix,
          const gosm::internal::RealColumns  &src,
          gosm::internal::RealColumns        &dst,
          ETrans /*symmetric*/ = NOTRANS)
    {
      matrix.vmult(dst, src);
    }

    static bool
    HasApplyTranspose(const gosm::internal::RealOperator & /*symmetric*/)
    {
      return true;
    }
  };

  template <>
  class MultiVecTraits<double, gosm::internal::RealColumns>
  {
    using Columns   = gosm::internal::RealColumns;
    using Positions = std::vector<int>;
    using Dense     = Teuchos::SerialDenseMatrix<int, double>;

  public:
    static Teuchos::RCP<Columns>
    Clone(const Columns &x, const int n_columns)
    {
      return Teuchos::rcp(new Columns(x.pool, n_columns));
    }

    static Teuchos::RCP<Columns>
    CloneCopy(const Columns &x)
    {
      Teuchos::RCP<Columns> copy = Clone(x, x.size());
      copy->assign(x);
      return copy;
    }

    static Teuchos::RCP<Columns>
    CloneCopy(const Columns &x, const Positions &positions)
    {
      return CloneCopy(x.select(positions));
    }

    static Teuchos::RCP<Columns>
    CloneViewNonConst(Columns &x, const Positions &positions)
    {
      return Teuchos::rcp(new Columns(x.select(positions)));
    }

    static Teuchos::RCP<const Columns>
    CloneView(const Columns &x, const Positions &positions)
    {
      return Teuchos::rcp(new Columns(x.select(positions)));
    }

    static std::ptrdiff_t
    GetGlobalLength(const Columns &x)
    {
      return static_cast<std::ptrdiff_t>(x.pool.layout.n_global());
    }

    static int
    GetNumberVecs(const Columns &x)
    {
      return x.size();
    }

    /** y = a x D + b y, where D is diagonal as the columns are independent. */
    static void
    MvTimesMatAddMv(const double   a,
                    const Columns &x,
                    const Dense   &diagonal,
                    const double   b,
                    Columns       &y)
    {
      std::vector<double> factors(x.size());
      for (int k = 0; k < x.size(); ++k)
        {
          factors[k] = a * diagonal(k, k);
          for (int i = 0; i < x.size(); ++i)
            TEUCHOS_ASSERT(i == k || diagonal(i, k) == 0);
        }
      y.combine(factors, x, b, y);
    }

    static void
    MvAddMv(const double   a,
            const Columns &x,
            const double   b,
            const Columns &y,
            Columns       &result)
    {
      result.combine(std::vector<double>(x.size(), a), x, b, y);
    }

    static void
    MvTransMv(const double a, const Columns &x, const Columns &y, Dense &result)
    {
      for (int i = 0; i < x.size(); ++i)
        {
          const auto row = x.select(Positions(y.size(), i)).dot(y);
          for (int k = 0; k < y.size(); ++k)
            result(i, k) = a * row[k];
        }
    }

    static void
    MvDot(const Columns &x, const Columns &y, std::vector<double> &result)
    {
      const std::vector<double> products = x.dot(y);
      for (std::size_t c = 0; c < std::min(products.size(), result.size()); ++c)
        result[c] = products[c];
    }

    static void
    MvNorm(const Columns       &x,
           std::vector<double> &result,
           const NormType       type = TwoNorm)
    {
      TEUCHOS_ASSERT(type == TwoNorm);
      const std::vector<double> squares = x.dot(x);
      for (int k = 0; k < x.size(); ++k)
        result[k] = std::sqrt(squares[k]);
    }

    static void
    SetBlock(const Columns &x, const Positions &positions, Columns &y)
    {
      Positions leading(positions.size());
      std::iota(leading.begin(), leading.end(), 0);
      y.select(positions).assign(x.select(leading));
    }

    static void
    Assign(const Columns &x, Columns &y)
    {
      y.assign(x);
    }

    static void
    MvInit(Columns &x, const double value = 0)
    {
      x.fill(value);
    }

    /** The same numbers in every run. */
    static void
    MvRandom(Columns &x)
    {
      std::minstd_rand random(x.pool.layout.first_owned() + 1);
      for (int k = 0; k < x.size(); ++k)
        for (std::size_t i = 0; i < x.pool.layout.n_owned(); ++i)
          x.data(k)[2 * i] = static_cast<double>(random() % 65536) - 32767.5;
    }
  };
} // namespace Belos

#endif
