// CellMatrices, and what gosm tells of the split that they make unnecessary.

#include <deal.II/base/work_stream.h>

#include <deal.II/dofs/dof_renumbering.h>

#include <deal.II/fe/fe_q.h>

#include <deal.II/grid/grid_tools.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>

#include <gosm/preconditioner.h>

#include <support/problem.h>

using namespace tests;
using dealii::FullMatrix;
using gosm::Cause;
using gosm::CellMatrices;

namespace
{
  using Cell = dealii::DoFHandler<2>::active_cell_iterator;
  using Dofs = std::vector<dealii::types::global_dof_index>;

  Dofs
  dofs_of(const Cell &cell)
  {
    Dofs dofs(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    return dofs;
  }

  template <int dim, typename Number, typename Iterator>
  FullMatrix<Number>
  matrix_of(const Problem<dim, Number> &problem, const Iterator &cell)
  {
    FullMatrix<Number> matrix(cell->get_fe().n_dofs_per_cell());
    problem.cell_matrices()(cell, matrix);
    return matrix;
  }

  template <int dim, typename Number>
  void
  add_all(const Problem<dim, Number> &problem, CellMatrices<dim> &cells)
  {
    for (const auto &cell : problem.dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        cells.add(cell, matrix_of(problem, cell));
  }

  Model
  square(const Distribution distribution, const Form form = Form::complex_cells)
  {
    Model model        = box(2, 8);
    model.degree       = 2;
    model.distribution = distribution;
    model.form         = form;
    model.walls[0]     = Wall::driven;
    if (distribution == Distribution::p4est)
      model.local_refinements = {in_band};
    return model;
  }

  template <typename Number>
  void
  check_cells(const std::string        &name,
              const Problem<2, Number> &problem,
              const CellMatrices<2>    &cells)
  {
    dealii::SolverControl control = problem.control();
    gosm::Solver<2>       solver(control, problem.data(without_fallback(4)));
    solver.initialize(problem.dof_handler, problem.constraints, cells);
    problem.check_solve(name, solver);
  }

  template <typename Number = Complex>
  void
  check_model(const std::string &name, const Model &model)
  {
    const Problem<2, Number> problem(model);
    CellMatrices<2>          cells(problem.dof_handler);
    add_all(problem, cells);
    check_cells(name, problem, cells);
  }

  void
  kinds_of_input()
  {
    check_model("p4est", square(Distribution::p4est));
    Model model              = square(Distribution::shared);
    model.first_rank_is_idle = n_ranks() > 1;
    model.n_degrees          = 2;
    check_model("hp with an idle rank", model);
    model.n_degrees = 1;
    model.form      = Form::real_cells;
    check_model<double>("the real form", model);
    model.second_equation = SecondEquation::negated;
    check_model<double>("the negated real form", model);
  }

  void
  sums_and_reuse()
  {
    Problem<2>      problem(square(Distribution::p4est));
    CellMatrices<2> cells(problem.dof_handler);
    // An unsymmetric real part first, and the rest in a second loop.
    const auto part_of = [](const Cell &cell) {
      FullMatrix<double> part(cell->get_fe().n_dofs_per_cell());
      part(0, 1) = part(2, 0) = -(part(1, 0) = 0.5);
      return part;
    };
    for (const Cell &cell : problem.dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        cells.add(cell, part_of(cell));
    using Copy = std::pair<Cell, FullMatrix<Complex>>;
    dealii::WorkStream::run(
      problem.dof_handler.begin_active(),
      problem.dof_handler.end(),
      [&](const Cell &cell, int &, Copy &copy) {
        copy.first = cell;
        if (!cell->is_locally_owned())
          return;
        copy.second                   = matrix_of(problem, cell);
        const FullMatrix<double> part = part_of(cell);
        for (unsigned int i = 0; i < part.m(); ++i)
          for (unsigned int k = 0; k < part.n(); ++k)
            copy.second(i, k) -= part(i, k);
      },
      [&](const Copy &copy) {
        if (copy.first->is_locally_owned())
          cells.add(copy.first, copy.second);
      },
      0,
      Copy());
    check_cells("a sum from WorkStream", problem, cells);

    problem.model.points_per_wavelength = 14;
    problem.refine([](const Position &p) { return p[0] < 0.2; });
    problem.assemble();
    cells.clear();
    add_all(problem, cells);
    check_cells("another mesh and frequency", problem, cells);

    gosm::Preconditioner<2>::AdditionalData data;
    data.reduction = 1e-9;
    gosm::Preconditioner<2> preconditioner(data);
    preconditioner.initialize(problem.dof_handler, problem.constraints, cells);
    cells.clear();
    dealii::Vector<Complex> x(problem.rhs.size());
    preconditioner.vmult(x, problem.rhs);
    problem.check_solution("a preconditioner", x, problem.rhs);
  }

  /** An unsymmetric term that has the structure of the real form, if any. */
  template <typename Number>
  FullMatrix<Number>
  flux(const Model &model, const Cell &row_cell, const Cell &column_cell)
  {
    const auto        &test  = row_cell->get_fe();
    const auto        &trial = column_cell->get_fe();
    FullMatrix<Number> term(test.n_dofs_per_cell(), trial.n_dofs_per_cell());
    const double sign = model.second_equation == SecondEquation::plain ? 1 : -1;
    for (unsigned int i = 0; i < term.m(); ++i)
      for (unsigned int k = 0; k < term.n(); ++k)
        {
          const auto [is_second, row] = test.system_to_component_index(i);
          const auto [is_imaginary, column] =
            trial.system_to_component_index(k);
          const Complex value =
            std::polar(0.02,
                       row + 3. * column * column + 7 * row_cell->center()[0] +
                         column_cell->center()[1]) *
            Complex(1 - is_imaginary, is_imaginary);
          term(i, k) =
            is_second ? Number(sign * value.imag()) : narrow<Number>(value);
        }
    return term;
  }

  /** Couples each cell to its neighbours, and judges by one rank's UMFPACK. */
  template <typename Number = Complex>
  void
  check_fluxes(const std::string &name, const Model &model, const bool by_dofs)
  {
    const Problem<2, Number> problem(model);
    CellMatrices<2>          cells(problem.dof_handler);
    add_all(problem, cells);

    struct Term
    {
      Dofs               rows;
      Dofs               columns;
      FullMatrix<Number> matrix;
    };
    std::vector<Term> terms;
    for (const Cell &cell : problem.dof_handler.active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        if (cell->is_locally_owned() && !cell->at_boundary(f) &&
            cell->neighbor(f)->is_active())
          for (const Cell &row_cell : {cell, Cell(cell->neighbor(f))})
            {
              const Term &term = terms.emplace_back(
                Term{dofs_of(row_cell),
                     dofs_of(cell->neighbor(f)),
                     flux<Number>(model, row_cell, cell->neighbor(f))});
              if (by_dofs)
                cells.add(term.rows, term.columns, term.matrix);
              else
                cells.add(row_cell, cell->neighbor(f), term.matrix);
            }

    // The reference is dense, so that the ranks can simply add theirs.
    const unsigned int     n = problem.rhs.size();
    dealii::Vector<Number> sum(n * n);
    const auto             masters = [&](const auto dof) {
      const auto *const line = problem.constraints.get_constraint_entries(dof);
      using Line             = std::decay_t<decltype(*line)>;
      return line != nullptr ? *line : Line{{dof, Number(1)}};
    };
    for (const Term &term : terms)
      for (unsigned int i = 0; i < term.rows.size(); ++i)
        for (unsigned int k = 0; k < term.columns.size(); ++k)
          for (const auto &[row, left] : masters(term.rows[i]))
            for (const auto &[column, right] : masters(term.columns[k]))
              sum[row * n + column] += left * term.matrix(i, k) * right;
    problem.sum(sum);
    for (const auto &entry : problem.matrix)
      sum[entry.row() * n + entry.column()] += Number(entry.value());
    dealii::DynamicSparsityPattern entries(n);
    for (unsigned int e = 0; e < sum.size(); ++e)
      if (sum[e] != 0.)
        entries.add(e / n, e % n);
    dealii::SparsityPattern pattern;
    pattern.copy_from(entries);
    dealii::SparseMatrix<Number> matrix(pattern);
    for (const auto &entry : pattern)
      matrix.set(
        entry.row(), entry.column(), sum[entry.row() * n + entry.column()]);
    dealii::Vector<Number>      expected = problem.rhs;
    dealii::SparseDirectUMFPACK umfpack;
    umfpack.solve(matrix, expected);
    problem.constraints.set_zero(expected);

    dealii::SolverControl control = problem.control();
    gosm::Options         options;
    options.n_subdomains = 4;
    gosm::Solver<2> solver(control, problem.data(options));
    solver.initialize(problem.dof_handler, problem.constraints, cells);
    dealii::Vector<Number> x(n);
    solver.solve(x, problem.rhs);
    problem.constraints.set_zero(x);
    x -= expected;
    check_at_most(name + " agrees with UMFPACK",
                  x.l2_norm() / expected.l2_norm(),
                  error_bound);

    solver.set_additional_data(problem.data(without_fallback(4)));
    expect_error(name + " by the Schwarz method",
                 Cause::unsupported,
                 {"terms between cells", "compression"},
                 [&] {
                   solver.initialize(
                     problem.dof_handler, problem.constraints, cells);
                 });
  }

  void
  terms_between_cells()
  {
    Model model  = square(Distribution::p4est);
    model.degree = 1;
    check_fluxes("hanging nodes", model, false);
    model.form            = Form::real_cells;
    model.second_equation = SecondEquation::negated;
    check_fluxes<double>("the real form", model, false);
    model           = square(Distribution::shared);
    model.degree    = 1;
    model.n_degrees = 2;
    check_fluxes("two elements", model, false);
    model                    = box(2, 6, Element::discontinuous);
    model.form               = Form::complex_cells;
    model.first_rank_is_idle = n_ranks() > 1;
    check_fluxes("DG, by lists of indices", model, true);
  }

  void
  mistakes()
  {
    Problem<2>            problem(square(Distribution::shared));
    dealii::DoFHandler<2> other(*problem.mesh);
    other.distribute_dofs(dealii::FE_Q<2>(2));
    dealii::SolverControl control = problem.control();
    gosm::Solver<2>       solver(control, problem.data(subdomains(4)));
    CellMatrices<2>       cells(problem.dof_handler);
    const auto            refuses = [&](const std::string              &name,
                             const std::vector<std::string> &words) {
      expect_error(name, Cause::invalid_input, words, [&] {
        solver.initialize(problem.dof_handler, problem.constraints, cells);
      });
      cells.clear();
      add_all(problem, cells);
    };
    Cell own;
    Cell foreign;
    for (const Cell &cell : problem.dof_handler.active_cell_iterators())
      (cell->is_locally_owned() ? own : foreign) = cell;
    const auto on_last_rank = [&](const auto &...arguments) {
      if (is_last_rank())
        cells.add(arguments...);
    };

    for (const Cell &cell : problem.dof_handler.active_cell_iterators())
      if (cell->is_locally_owned() && !(is_last_rank() && cell == own))
        cells.add(cell, matrix_of(problem, cell));
    refuses("a missing cell", {"never added", "every locally owned"});
    FullMatrix<double> matrix(9);
    on_last_rank(own, FullMatrix<double>(9, 4));
    refuses("a wrong size", {"9 by 4", "9 by 9"});
    on_last_rank(Cell(), matrix);
    refuses("no cell", {"points to no cell"});
    on_last_rank(other.begin_active(), matrix);
    refuses("a cell of another DoFHandler", {"another DoFHandler"});
    on_last_rank(Dofs(9, problem.rhs.size()), Dofs(9), matrix);
    refuses("an index out of range", {"has only"});
    if (n_ranks() > 1)
      {
        on_last_rank(foreign, matrix);
        refuses("a ghost", {"not locally owned"});
      }
    expect_error("another DoFHandler",
                 Cause::invalid_input,
                 {"belong to another"},
                 [&] { solver.initialize(other, problem.constraints, cells); });
    matrix(3, 1) = std::numeric_limits<double>::quiet_NaN();
    on_last_rank(own, matrix);
    refuses("a NaN", {"NaN", "cell at"});

    on_last_rank(dofs_of(own), dofs_of(own), FullMatrix<double>(9));
    dealii::DoFRenumbering::Cuthill_McKee(problem.dof_handler);
    refuses("a new numbering under a coupling", {"changed", "clear()"});
    dealii::GridTools::scale(2., *problem.mesh);
    refuses("a moved mesh", {"changed", "clear()"});
    problem.refine(in_band);
    problem.assemble();
    add_all(problem, cells);
    refuses("a refined mesh", {"changed", "clear()"});
    check_cells("after all that it", problem, cells);
  }

  /** The bytes of the cell matrices, over those of the matrix and pattern. */
  template <typename Number = Complex>
  double
  memory_ratio(const Model &model)
  {
    const Problem<3, Number> problem(model, MPI_COMM_SELF);
    CellMatrices<3>          cells(problem.dof_handler);
    add_all(problem, cells);
    return static_cast<double>(cells.memory_consumption()) /
           static_cast<double>(problem.matrix.memory_consumption() +
                               problem.pattern.memory_consumption());
  }

  void
  memory()
  {
    Model model        = box(3, 4);
    model.distribution = Distribution::serial;
    model.degree       = 2;
    model.walls.fill(Wall::hard);
    check_at_most("a grid shares its matrices", memory_ratio(model), 0.1);
    model.distortion = 0.2;
    check_at_most("real ones take half", memory_ratio(model), 0.4);
    model.scale = Complex(1, 2);
    check_at_most("symmetric ones take a triangle", memory_ratio(model), 0.7);
    model.form = Form::real_cells;
    check_at_most("so does the real form", memory_ratio<double>(model), 0.7);

    // Cells overlap most at the lowest degree.
    model.form    = Form::complex_matrix;
    model.degree  = 1;
    model.n_cells = 12;
    check_at_most("complex Q1", memory_ratio(model), 1.2);
    model.shape = Shape::simplices;
    check_at_most("complex P1", memory_ratio(model), 3.6);
    model.scale = 1;
    check_at_most("real P1", memory_ratio(model), 2.2);
  }

  template <int dim = 2>
  gosm::Statistics
  statistics_of(const Model &model, const bool by_cells = false)
  {
    const Problem<dim> problem(model);
    Settings           settings   = without_fallback(6);
    settings.method               = gosm::IterativeMethod::balancing;
    dealii::SolverControl control = problem.control();
    gosm::Solver<dim>     solver(control, problem.data(settings));
    if (by_cells)
      solver.initialize(
        problem.dof_handler, problem.constraints, problem.cell_matrices());
    else
      problem.initialize(solver);
    dealii::Vector<Complex> x(problem.rhs.size());
    solver.solve(x, problem.rhs);
    return solver.statistics();
  }

  void
  the_split()
  {
    Model model      = box(2, 24, Element::displacement);
    model.distortion = 0.25;
    check("an exact model needs no cell matrices",
          !statistics_of(model).cell_matrices_may_pay);

    model.pml_depth = 0.25;
    model.medium    = [](const Position &p) {
      return in_band(p) ? Medium{0.01, 300, 1.7} : Medium{1, 1, 3.3};
    };
    const gosm::Statistics assembled = statistics_of(model);
    std::ostringstream     summary;
    assembled.print(summary);
    check("a solid with a PML does",
          assembled.cell_matrices_may_pay &&
            mentions(summary.str(), {"CellMatrices"}));
    check("by cells there is no advice",
          !statistics_of(model, true).cell_matrices_may_pay);

    // Here claims are dropped in a weak row, and kept in its strong neighbour.
    model.n_cells = 12;
    model.medium  = [](const Position &p) {
      return in_band(p) ? Medium{1e-4, 1e4, 1.7} : Medium{1, 1, 6};
    };
    check("the split of a symmetric matrix is symmetric",
          statistics_of(model).symmetric);
  }

  /** With α m alone, these take four to eleven times as many steps. */
  template <int dim>
  void
  check_recovery(const std::string &name, const Model &model)
  {
    const unsigned int assembled = statistics_of<dim>(model).outer_steps;
    const unsigned int by_cells  = statistics_of<dim>(model, true).outer_steps;
    check(name + " takes nearly as few steps as by cells",
          assembled <= 3 * by_cells,
          text(assembled, " and ", by_cells));
  }

  void
  recovered_cells()
  {
    Model model                 = box(3, 8, Element::nedelec);
    model.distortion            = 0.25;
    model.points_per_wavelength = 60;
    model.walls.fill(Wall::soft);
    model.pml_depth = 0.25;
    check_recovery<3>("Maxwell with a PML", model);
    model.pml_depth             = 0;
    model.points_per_wavelength = 1000;
    model.medium                = [](const Position &p) {
      return Medium{{0, 1}, in_band(p) ? 20. : 1.};
    };
    check_recovery<3>("a conductor with an iron plate", model);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"kinds of input", kinds_of_input},
                    {"sums and reuse", sums_and_reuse},
                    {"terms between cells", terms_between_cells},
                    {"mistakes", mistakes},
                    {"memory", memory},
                    {"the split", the_split},
                    {"recovered cells", recovered_cells}});
}
