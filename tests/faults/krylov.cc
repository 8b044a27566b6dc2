// The Krylov methods do not rely on conventions that differ between libraries.

#include <deal.II/base/multithread_info.h>

#include <deal.II/lac/vector.h>

#include <gosm/solver_fgmres.h>

#include <krylov/conjugate_gradients.h>
#include <support/verdicts.h>

using namespace gosm::internal;
using namespace tests;

namespace
{
  using UsualVector = dealii::Vector<Complex>;

  /** Conjugates the left factor of a dot product, as PETSc's vectors do. */
  struct LeftConjugatingVector : UsualVector
  {
    using UsualVector::UsualVector;

    Complex
    operator*(const LeftConjugatingVector &other) const
    {
      return std::conj(UsualVector::operator*(other));
    }
  };

  /** A diagonal matrix with five different eigenvalues, or the identity. */
  struct Diagonal
  {
    void
    vmult(UsualVector &dst, const UsualVector &src) const
    {
      for (unsigned int i = 0; i < src.size(); ++i)
        dst[i] = (1. + spread * Complex(i % 5, (i % 5) * (i % 5))) * src[i];
    }

    double spread;
  };

  template <typename VectorType>
  void
  five_eigenvalues()
  {
    VectorType x(20);
    VectorType b(20);
    b.add(Complex(1, 2));
    dealii::SolverControl control(100, 1e-9);
    gosm::SolverFGMRES<VectorType>(control).solve(
      Diagonal{1}, x, b, Diagonal{0});
    check_at_most("five eigenvalues take five steps", control.last_step(), 5);
  }

  using Start = ConjugateGradients::Start;

  /** Conjugate gradients with Jacobi's preconditioner, on a tridiagonal L. */
  struct Chain
  {
    explicit Chain(const Index n)
      : layout(comm, comm.offsets(n), {})
      , cg(layout)
    {
      for (Index i = 0; i < n; ++i)
        {
          if (i > 0)
            matrix.append(i - 1, -1);
          matrix.append(i, 2.5 + i % 3);
          if (i + 1 < n)
            matrix.append(i + 1, -1);
          matrix.close_row();
        }
      cg.set_matrix(ConjugateGradients::Rows{matrix, {}});
      cg.set_preconditioner(gosm::ExchangePreconditioner::relaxation);
    }

    /** A complex, an imaginary, a zero and a real column. */
    Vectors
    loads() const
    {
      Vectors b(layout.n_local(), 4);
      for (Index i = 0; i < b.rows(); ++i)
        {
          b(i, 0) = {std::sin(i), 1. / (1 + i)};
          b(i, 1) = {0, std::cos(0.1 * i)};
          b(i, 3) = i == 3 ? 1 : 0;
        }
      return b;
    }

    double
    residual(const Vectors &x, Vectors b) const
    {
      double sum = 0;
      for (Index c = 0; c < b.cols(); ++c)
        matrix.for_each([&](const Index i, const Index k, const double a) {
          b(i, c) -= a * x(k, c);
        });
      for (std::size_t e = 0; e < b.size(); ++e)
        sum += std::norm(b(e));
      return std::sqrt(sum);
    }

    Communicator       comm{MPI_COMM_SELF};
    Layout             layout;
    Csr<double>        matrix;
    ConjugateGradients cg;
  };

  void
  not_a_number()
  {
    Chain chain(50);
    chain.cg.set_stopping_rule(5, 0);
    Vectors b = chain.loads();
    Vectors x;
    b(7, 0) = std::numeric_limits<double>::quiet_NaN();
    chain.cg.solve(x, b, Start::from_zero);
    check("a NaN goes through to the solution", !is_finite(x(7, 0)));

    chain.cg.set_stopping_rule(0, 1e-12);
    chain.cg.solve(x, chain.loads(), Start::from_zero);
    check_at_most("the next solve", chain.residual(x, chain.loads()), 1e-10);
  }

  void
  columns_and_threads()
  {
    Chain         chain(40001);
    const Vectors b = chain.loads();
    Vectors       x;
    chain.cg.set_stopping_rule(0, 1e-10);
    const unsigned int n_steps = chain.cg.solve(x, b, Start::from_zero);
    check_at_most(
      "columns that end at different steps", chain.residual(x, b), 1e-7);

    dealii::MultithreadInfo::set_thread_limit(2);
    Vectors y;
    chain.cg.solve(y, b, Start::from_zero);
    check("two threads give the same bits",
          std::equal(x.column(0), x.column(4), y.column(0)));
    dealii::MultithreadInfo::set_thread_limit(1);

    chain.cg.set_stopping_rule(0, 1e-9);
    check("a warm start saves the steps",
          n_steps > 10 && chain.cg.solve(x, b, Start::from_x) == 0);
  }

  void
  cost_of_a_capped_solve()
  {
    Chain        chain(50);
    unsigned int n_applications = 0;
    chain.cg.set_preconditioner([&](Vectors &dst, Vectors &src) {
      ++n_applications;
      dst = src;
    });
    chain.cg.set_stopping_rule(3, 0);
    Vectors b(50, 1);
    b(20) = {1, 2};
    Vectors            x;
    const unsigned int n_steps = chain.cg.solve(x, b, Start::from_zero);
    check("three steps precondition three times",
          n_steps == 3 && n_applications == 3,
          text(n_applications));
    check("and reach two entries to each side", x(22) != 0. && x(23) == 0.);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    {{"the right factor conjugated", five_eigenvalues<UsualVector>},
     {"the left factor conjugated", five_eigenvalues<LeftConjugatingVector>},
     {"not a number", not_a_number},
     {"columns and threads", columns_and_threads},
     {"cost of a capped solve", cost_of_a_capped_solve}});
}
