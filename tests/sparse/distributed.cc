// SparseSolver with the distributed matrices of Trilinos and PETSc.

#include <deal.II/lac/petsc_block_sparse_matrix.h>
#include <deal.II/lac/petsc_block_vector.h>
#include <deal.II/lac/trilinos_block_sparse_matrix.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>

#include <gosm/sparse_solver.h>

#include "owned_rows.h"

using namespace dealii;
using namespace tests;

namespace
{
  enum class Spread
  {
    even,
    first_rank_idle,
    last_rank_idle,
    in_turns
  };

  IndexSet
  own_rows(const unsigned int n, const Spread spread)
  {
    const unsigned int n_idle =
      n_ranks() > 1 && spread != Spread::even && spread != Spread::in_turns;
    IndexSet rows(n);
    for (unsigned int i = 0; i < n; ++i)
      if (this_rank() == (spread == Spread::in_turns ?
                            i / 5 % n_ranks() :
                            i * (n_ranks() - n_idle) / n +
                              (spread == Spread::first_rank_idle ? n_idle : 0)))
        rows.add_index(i);
    rows.compress();
    return rows;
  }

  template <typename VectorType>
  Values
  gathered(const VectorType &vector)
  {
    Values values(vector.size());
    for (const auto i : vector.locally_owned_elements())
      values[i] = vector(i);
    Utilities::MPI::sum(values, MPI_COMM_WORLD, values);
    return values;
  }

  /** Fill a @p matrix and a vector @p x, and return the worse backward error of
   * a solve with A and one with Aᵀ. */
  template <typename Matrix, typename VectorType>
  double
  solve_with(const Rows &a, Matrix &matrix, VectorType &rhs)
  {
    const Values b = draw_values(a.size(), false);
    for (const auto i : rhs.locally_owned_elements())
      {
        rhs(i) = b[i].real();
        for (const auto &[k, value] : a[i])
          matrix.set(i, k, value.real());
      }
    matrix.compress(VectorOperation::insert);
    rhs.compress(VectorOperation::insert);

    gosm::SparseSolver solver;
    solver.initialize(matrix);
    VectorType x;
    solver.vmult(x, rhs);
    solver.solve(rhs, true);
    return std::max(backward_error(a, gathered(x), b),
                    backward_error(transposed(a), gathered(rhs), b));
  }

  template <typename Pattern>
  void
  add_entries(Pattern &pattern, const Rows &a)
  {
    for (unsigned int i = 0; i < a.size(); ++i)
      for (const auto &entry : a[i])
        pattern.add(i, entry.first);
  }

  template <typename Matrix, typename VectorType>
  double
  solve_whole(const Rows &a, const Spread spread)
  {
    const IndexSet         owned = own_rows(a.size(), spread);
    DynamicSparsityPattern pattern(a.size());
    add_entries(pattern, a);
    Matrix matrix;
    matrix.reinit(owned, owned, pattern, MPI_COMM_WORLD);
    VectorType rhs(owned, MPI_COMM_WORLD);
    return solve_with(a, matrix, rhs);
  }

  template <typename Matrix, typename VectorType>
  double
  solve_in_blocks(const Rows &a, const Spread spread)
  {
    const auto n = static_cast<unsigned int>(a.size());
    const std::vector<types::global_dof_index> sizes = {n - n / 3, n / 3};
    const std::vector<IndexSet> owned = {own_rows(sizes[0], spread),
                                         own_rows(sizes[1], spread)};
    BlockDynamicSparsityPattern pattern(sizes, sizes);
    add_entries(pattern, a);
    Matrix matrix;
    matrix.reinit(owned, pattern, MPI_COMM_WORLD);
    VectorType rhs(owned, MPI_COMM_WORLD);
    return solve_with(a, matrix, rhs);
  }

  Case
  case_of(const std::string &name,
          double (*const solve)(const Rows &, Spread),
          const Spread last_spread)
  {
    return {
      name, [=] {
        for (const auto &[kind_name, kind] :
             {std::pair("symmetric", MatrixKind::symmetric),
              {"unsymmetric", MatrixKind::unsymmetric_pattern},
              {"triangular", MatrixKind::triangular},
              {"permuted", MatrixKind::permuted},
              {"saddle point", MatrixKind::saddle_point},
              {"diagonal", MatrixKind::diagonal}})
          {
            double worst = 0;
            for (const Spread spread :
                 {Spread::even, Spread::first_rank_idle, last_spread})
              worst =
                std::max(worst, solve(draw_rows(kind, 90, false), spread));
            check_at_most(kind_name, worst, rounding);
          }
        check_at_most("large",
                      solve(draw_rows(MatrixKind::saddle_point, 7000, false),
                            Spread::first_rank_idle),
                      rounding);
      }};
  }

  void
  complex_rows()
  {
    const Rows               a = draw_rows(MatrixKind::hermitian, 90, true);
    const OwnedRows<Complex> matrix{a, own_rows(90, Spread::even)};
    const Values             b = draw_values(90, true);
    LinearAlgebra::distributed::Vector<Complex> x(matrix.owned, MPI_COMM_WORLD);
    for (const auto i : matrix.owned)
      x(i) = b[i];
    gosm::SparseSolver solver;
    solver.solve(matrix, x);
    check_at_most(
      "A distributed vector", backward_error(a, gathered(x), b), rounding);
    Vector<Complex> copy = vector_of<Complex>(b);
    solver.solve(copy);
    check_solves("A copy on each rank", a, copy, b);
  }

  void
  faults_on_one_rank()
  {
    const auto refuse = [](const std::string &name,
                           const gosm::Cause  cause,
                           const std::string &word,
                           const Rows        &a) {
      expect_error(name, cause, {word}, [&] {
        Vector<Complex> x = vector_of<Complex>(draw_values(90, true));
        gosm::SparseSolver().solve(
          OwnedRows<Complex>{a, own_rows(90, Spread::even)}, x);
      });
    };
    Rows a = draw_rows(MatrixKind::unsymmetric_values, 90, true);
    a[89]  = a[0];
    refuse("Two equal rows", gosm::Cause::singular_matrix, "singular", a);
    a[89].clear();
    refuse("A zero row", gosm::Cause::singular_matrix, "row 89", a);
    a[89][89] = HUGE_VAL;
    refuse("An Inf", gosm::Cause::invalid_input, "row 89", a);
  }
} // namespace

int
main(int argc, char **argv)
{
  namespace Trilinos = TrilinosWrappers;
  namespace Petsc    = PETScWrappers::MPI;
  return run_cases(
    argc,
    argv,
    {case_of("Trilinos",
             solve_whole<Trilinos::SparseMatrix, Trilinos::MPI::Vector>,
             Spread::in_turns),
     case_of(
       "Trilinos in blocks",
       solve_in_blocks<Trilinos::BlockSparseMatrix, Trilinos::MPI::BlockVector>,
       Spread::last_rank_idle),
     case_of("PETSc",
             solve_whole<Petsc::SparseMatrix, Petsc::Vector>,
             Spread::last_rank_idle),
     case_of("PETSc in blocks",
             solve_in_blocks<Petsc::BlockSparseMatrix, Petsc::BlockVector>,
             Spread::last_rank_idle),
     {"complex rows", complex_rows},
     {"faults on one rank", faults_on_one_rank}});
}
