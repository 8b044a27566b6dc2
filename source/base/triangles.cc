#include <deal.II/lac/lapack_support.h>

#include <base/triangles.h>

#include <tuple>

namespace gosm::internal::fortran
{
  using Int    = const dealii::types::blas_int *;
  using Flag   = const char *;
  using Output = dealii::types::blas_int *;

  template <typename T>
  using Trmm =
    void(Flag, Flag, Flag, Flag, Int, Int, const T *, const T *, Int, T *, Int);
  template <typename T>
  using Trtri = void(Flag, Flag, Int, T *, Int, Output);
  template <typename T>
  using Syrk =
    void(Flag, Flag, Int, Int, const T *, const T *, Int, const T *, T *, Int);
  template <typename T>
  using Syevd =
    void(Flag, Flag, Int, T *, Int, T *, T *, Int, Output, Int, Output);

  // NOLINTBEGIN(readability-identifier-naming)
  extern "C" {
  Trmm<float>          strmm_;
  Trmm<double>         dtrmm_;
  Trmm<SingleComplex>  ctrmm_;
  Trmm<Complex>        ztrmm_;
  Trtri<float>         strtri_;
  Trtri<double>        dtrtri_;
  Trtri<SingleComplex> ctrtri_;
  Trtri<Complex>       ztrtri_;
  Syrk<float>          ssyrk_;
  Syrk<double>         dsyrk_;
  Syevd<float>         ssyevd_;
  Syevd<double>        dsyevd_;
  }
  // NOLINTEND(readability-identifier-naming)

  /** A size, which converts to the pointer that Fortran takes. */
  struct Size
  {
    explicit Size(const std::size_t size)
      : value(static_cast<dealii::types::blas_int>(size))
    {}

    operator Int() const // NOLINT(google-explicit-constructor)
    {
      return &value;
    }

    dealii::types::blas_int value;
  };
} // namespace gosm::internal::fortran

namespace gosm::internal
{
  template <typename T>
  void
  multiply_by_triangle(const View<T>                           a,
                       const View<const std::common_type_t<T>> u)
  {
    using namespace fortran;
    const T one(1);
    if (a.rows > 0)
      std::get<Trmm<T> *>(std::tuple(&strmm_, &dtrmm_, &ctrmm_, &ztrmm_))(
        "R",
        "U",
        "N",
        "N",
        Size(a.rows),
        Size(a.cols),
        &one,
        u.data,
        Size(u.stride),
        a.data,
        Size(a.stride));
  }

  template <typename T>
  void
  invert_unit_triangle(const View<T> u)
  {
    using namespace fortran;
    dealii::types::blas_int info = 0;
    std::get<Trtri<T> *>(std::tuple(&strtri_, &dtrtri_, &ctrtri_, &ztrtri_))(
      "U", "U", Size(u.rows), u.data, Size(u.stride), &info);
  }

  template <typename Real>
  void
  add_gram_matrix(const View<Real>                           gram,
                  const View<const std::common_type_t<Real>> a)
  {
    using namespace fortran;
    const Real one = 1;
    if (a.rows > 0)
      std::get<Syrk<Real> *>(std::tuple(&ssyrk_, &dsyrk_))("L",
                                                           "T",
                                                           Size(a.cols),
                                                           Size(a.rows),
                                                           &one,
                                                           a.data,
                                                           Size(a.stride),
                                                           &one,
                                                           gram.data,
                                                           Size(gram.stride));
  }

  template <typename Real>
  std::vector<Real>
  diagonalize(Matrix<Real> &a)
  {
    using namespace fortran;
    const std::size_t                    n = a.rows();
    std::vector<Real>                    eigenvalues(n);
    std::vector<Real>                    work(1 + 70 * n + 3 * n * n);
    std::vector<dealii::types::blas_int> integers(3 + 5 * n);
    dealii::types::blas_int              info = 0;
    std::get<Syevd<Real> *>(std::tuple(&ssyevd_, &dsyevd_))(
      "V",
      "L",
      Size(n),
      a.column(0),
      Size(n),
      eigenvalues.data(),
      work.data(),
      Size(work.size()),
      integers.data(),
      Size(integers.size()),
      &info);
    return info == 0 ? eigenvalues : std::vector<Real>();
  }

  template void multiply_by_triangle(View<float>, View<const float>);
  template void multiply_by_triangle(View<double>, View<const double>);
  template void multiply_by_triangle(View<SingleComplex>,
                                     View<const SingleComplex>);
  template void multiply_by_triangle(View<Complex>, View<const Complex>);
  template void invert_unit_triangle(View<float>);
  template void invert_unit_triangle(View<double>);
  template void invert_unit_triangle(View<SingleComplex>);
  template void invert_unit_triangle(View<Complex>);
  template void add_gram_matrix(View<float>, View<const float>);
  template void add_gram_matrix(View<double>, View<const double>);
  template std::vector<float>
  diagonalize(Matrix<float> &);
  template std::vector<double>
  diagonalize(Matrix<double> &);
} // namespace gosm::internal
