#ifndef GOSM_DIRECT_TRIANGULAR_FACTORS_H
#define GOSM_DIRECT_TRIANGULAR_FACTORS_H

#include <direct/assembly_tree.h>
#include <direct/equilibration.h>
#include <direct/work_array.h>

#include <functional>

namespace gosm::internal
{
  struct NullPivots;

  /** What a subtree leaves to the fronts above it. */
  template <typename Number>
  struct Remainder
  {
    Index n_delayed = 0;
    /** The delayed columns, in the delayed rows and the planned border. */
    std::array<std::vector<Number>, 2> delayed;
    /** On the planned border, side after side in a TriangleLayout. */
    WorkArray<Number> schur;
  };

  template <typename Number>
  struct FactorizationRequest
  {
    const char                 *name;
    VectorPath                  path   = available_vector_paths().back();
    std::optional<MemoryBudget> budget = {};
    /** As in DenseFront. */
    NullPivots *null_pivots = nullptr;
    /** If set, it receives the last front as it is assembled, and no factors
     * are kept. */
    Matrix<Number> *root = nullptr;
    /**
     * If set, only the subtrees are factorised, of a matrix that is
     * equilibrated already, and this receives what each leaves.
     */
    std::vector<Remainder<Number>> *remainders = nullptr;
  };

  /**
   * L D Uᵀ of an equilibrated and permuted matrix. Side 0 is L and the rows,
   * side 1 is U and the columns; they are the same if the matrix is symmetric.
   */
  template <typename Number>
  struct TriangularFactors
  {
    TriangularFactors(std::shared_ptr<const AssemblyTree> analysis,
                      const AssemblyMaps                 &maps,
                      const Triplets                     &matrix,
                      const FactorizationRequest<Number> &request);

    std::size_t
    bytes() const;

    /**
     * Replaces the rows of the steps above the subtrees, with the given number
     * of right-hand sides side by side, by their solution.
     */
    using TopSolver = std::function<void(Number *rows, Index width)>;

    /**
     * As SparseFactors::solve(). Factors of the subtrees alone need the @p
     * solve_top, and vectors whose entries a Number can hold.
     */
    void
    solve(View<Wide<Number>>       x,
          View<const Wide<Number>> b,
          bool                     transposed,
          const TopSolver         &solve_top = {}) const;

    std::shared_ptr<const AssemblyTree> tree;
    const DenseKernels<Number>         &kernels;
    Equilibration                       scales;

    /** The tree's plan, unless pivoting has changed it. */
    std::array<std::shared_ptr<const Elimination>, 2> patterns;
    /** Each front's trapezoid. */
    std::array<std::vector<Number *>, 2> columns;
    /** D⁻¹ by steps: its diagonal, and (k + 1, k) where it is not zero. */
    std::vector<Number>                   inverse_pivots;
    std::vector<std::pair<Index, Number>> inverse_couplings;

    std::size_t           n_stored = 0;
    std::shared_ptr<void> storage;
    /** For fronts that found no room there, because pivots were delayed. */
    std::vector<std::vector<Number>> overflow;

    /** The pivots that were unstable where they were planned. */
    unsigned int n_recoveries = 0;
  };

  inline bool
  has_imaginary_parts(const View<const Complex> b)
  {
    for (Index c = 0; c < b.cols; ++c)
      for (Index i = 0; i < b.rows; ++i)
        if (b(i, c).imag() != 0)
          return true;
    return false;
  }

  /**
   * x = A⁻¹ b for a real A, through @p solve(x, b) on real vectors. The
   * imaginary parts are further columns, if @p b has any.
   */
  template <typename Solve>
  void
  solve_by_parts(const View<Complex>       x,
                 const View<const Complex> b,
                 const bool                with_imaginary,
                 const Solve              &solve)
  {
    Matrix<double> parts(std::max(x.rows, b.rows),
                         (with_imaginary ? 2 : 1) * b.cols);
    for (Index c = 0; c < parts.cols(); ++c)
      for (Index i = 0; i < b.rows; ++i)
        parts(i, c) = c < b.cols ? b(i, c).real() : b(i, c - b.cols).imag();
    solve(parts.view().row_range(0, x.rows), parts.view().row_range(0, b.rows));
    for (Index c = 0; c < x.cols; ++c)
      for (Index i = 0; i < x.rows; ++i)
        x(i, c) = {parts(i, c), with_imaginary ? parts(i, x.cols + c) : 0.};
  }

  /** Call @p f with a Number of the arithmetic that the @p matrix asks for. */
  template <typename Function>
  auto
  with_arithmetic_of(const Triplets &matrix, const Function &f)
  {
    if (matrix.precision == Precision::single_precision)
      return matrix.is_real ? f(float()) : f(SingleComplex());
    return matrix.is_real ? f(double()) : f(Complex());
  }
} // namespace gosm::internal

#endif
