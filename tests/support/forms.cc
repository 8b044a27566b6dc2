// Defines solve() of experiment.h: the copies of a problem into every type of
// matrix and vector that gosm takes.

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/petsc_sparse_matrix.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/trilinos_block_sparse_matrix.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <support/problem.h>

namespace tests
{
  using namespace dealii;

  namespace
  {
    template <typename Matrix>
    void
    copy_rows(const SparseMatrix<double> &from,
              const IndexSet             &rows,
              Matrix                     &to)
    {
      for (const Dof row : rows)
        for (auto entry = from.begin(row); entry != from.end(row); ++entry)
          to.set(row, entry->column(), entry->value());
      to.compress(VectorOperation::insert);
    }

    template <typename Pattern>
    Pattern &
    fill(Pattern &to, const SparsityPattern &from)
    {
      for (const auto &entry : from)
        to.add(entry.row(), entry.column());
      return to;
    }

    template <int dim, typename Number>
    class Experiment
    {
    public:
      Experiment(const Problem<dim, Number> &problem, const Settings &settings)
        : settings(settings)
        , problem(problem)
        , owned(problem.contributions.owned)
        , communicator(problem.contributions.communicator)
        , control(settings.step_limit,
                  settings.tolerance * problem.rhs.l2_norm())
        , solver(control, additional_data())
        , solutions(settings.n_right_hand_sides, problem.guess)
      {
        for (unsigned int n = 0; n < solutions.size(); ++n)
          sources.push_back(problem.another_rhs(n));
      }

      Outcome
      run()
      {
        try
          {
            solve_in_form();
            measure();
          }
        catch (const gosm::Error &error)
          {
            outcome.message = error.what();
            outcome.cause   = error.cause();
          }
        return outcome;
      }

    private:
      using Cell = typename Problem<dim, Number>::Cell;

      gosm::AdditionalData<dim>
      additional_data() const
      {
        gosm::AdditionalData<dim> data = problem.data(settings);
        if (settings.subdomain_at)
          data.subdomain_of_cell = [this](const Cell &cell) {
            return settings.subdomain_at(problem.center(cell));
          };
        if (settings.user_impedance == UserImpedance::cells)
          data.cell_impedance = [this](const Cell         &cell,
                                       FullMatrix<double> &result) {
            problem.cell_impedance(cell, result);
          };
        if (settings.user_impedance == UserImpedance::faces)
          data.face_impedance = [this](const Cell         &cell,
                                       const unsigned int  face,
                                       FullMatrix<double> &result) {
            problem.face_impedance(cell, face, result);
          };
        // The user's impedance has to do without the ready-made equation.
        if (settings.user_impedance != UserImpedance::none)
          data.elasticity.reset();
        return data;
      }

      void
      solve_in_form()
      {
        if (!problem.model.is_assembled())
          solve_with(
            problem.cell_matrices(),
            LinearAlgebra::distributed::Vector<Number>(
              owned,
              DoFTools::extract_locally_relevant_dofs(problem.dof_handler),
              communicator));
        else if (problem.model.form <= Form::real_matrix)
          solve_with(problem.matrix, problem.guess);
        else if constexpr (std::is_same_v<Number, double>)
          {
            if (problem.model.form == Form::trilinos ||
                problem.model.form == Form::petsc)
              solve_distributed();
            else
              solve_in_blocks();
          }
      }

      void
      solve_distributed()
      {
        DynamicSparsityPattern pattern(owned.size(), owned.size(), owned);
        fill(pattern, problem.pattern);
        if (problem.model.form == Form::trilinos)
          {
            TrilinosWrappers::SparseMatrix matrix;
            matrix.reinit(owned, owned, pattern, communicator);
            copy_rows(problem.matrix, owned, matrix);
            solve_with(matrix,
                       TrilinosWrappers::MPI::Vector(owned, communicator));
            return;
          }
        PETScWrappers::MPI::SparseMatrix matrix;
        matrix.reinit(owned, owned, pattern, communicator);
        copy_rows(problem.matrix, owned, matrix);
        solve_with(matrix, PETScWrappers::MPI::Vector(owned, communicator));
      }

      void
      solve_in_blocks()
      {
        const std::vector<Dof>      sizes(2, owned.size() / 2);
        BlockDynamicSparsityPattern entries(sizes, sizes);
        fill(entries, problem.pattern);
        if (problem.model.form == Form::trilinos_blocks)
          {
            const std::vector<IndexSet> parts = owned.split_by_block(sizes);
            TrilinosWrappers::BlockSparseMatrix matrix;
            matrix.reinit(parts, entries, communicator);
            copy_rows(problem.matrix, owned, matrix);
            solve_with(matrix,
                       TrilinosWrappers::MPI::BlockVector(parts, communicator));
            return;
          }
        BlockSparsityPattern pattern;
        pattern.copy_from(entries);
        BlockSparseMatrix<double> matrix(pattern);
        copy_rows(problem.matrix, complete_index_set(owned.size()), matrix);
        solve_with(matrix, BlockVector<double>(sizes));
      }

      template <typename System>
      void
      initialize(const System &system)
      {
        if (problem.model.mapping_degree == 1)
          solver.initialize(problem.dof_handler, problem.constraints, system);
        else if (problem.mappings.size() == 1)
          solver.initialize(problem.mappings[0],
                            problem.dof_handler,
                            problem.constraints,
                            system);
        else
          solver.initialize(
            problem.mappings, problem.dof_handler, problem.constraints, system);
      }

      template <typename VectorType>
      static std::vector<VectorType>
      scatter(const std::vector<Vector<Number>> &whole,
              const VectorType                  &layout)
      {
        std::vector<VectorType> parts(whole.size(), layout);
        for (unsigned int n = 0; n < whole.size(); ++n)
          {
            for (const Dof dof : layout.locally_owned_elements())
              parts[n](dof) = whole[n][dof];
            if constexpr (!std::is_same_v<
                            VectorType,
                            LinearAlgebra::distributed::Vector<Number>>)
              parts[n].compress(VectorOperation::insert);
          }
        return parts;
      }

      template <typename System, typename VectorType>
      void
      solve_with(const System &system, const VectorType &layout)
      {
        std::vector<VectorType>       x = scatter(solutions, layout);
        const std::vector<VectorType> b = scatter(sources, layout);
        initialize(system);
        try
          {
            if (x.size() == 1)
              solver.solve(x[0], b[0]);
            else
              solver.solve(x, b);
          }
        catch (const SolverControl::NoConvergence &error)
          {
            outcome.message = error.what();
          }

        // Each rank's copy of a serial vector is judged as it stands.
        constexpr bool is_serial =
          std::is_same_v<VectorType, Vector<Number>> ||
          std::is_same_v<VectorType, BlockVector<double>>;
        for (unsigned int n = 0; n < x.size(); ++n)
          {
            solutions[n] = Number();
            for (const Dof dof : layout.locally_owned_elements())
              solutions[n][dof] = std::as_const(x[n])(dof);
            if (!is_serial)
              problem.sum(solutions[n]);
          }
      }

      void
      measure()
      {
        // Unlike std::max, this keeps a NaN.
        const auto raise = [](double &largest, const double value) {
          if (std::isnan(value) || value > largest)
            largest = value;
        };
        const double size = problem.rhs.l2_norm();
        for (unsigned int n = 0; n < solutions.size(); ++n)
          {
            raise(outcome.residual,
                  problem.residual(solutions[n], sources[n]) / size);
            if (settings.compare_with_umfpack)
              raise(outcome.error, problem.error(solutions[n], sources[n]));
          }
        if (problem.model.source == Source::plane_wave)
          outcome.plane_wave_error = problem.plane_wave_error(
            {solutions[0].begin(), solutions[0].end()});
        outcome.steps             = control.last_step();
        outcome.reported_residual = control.last_value() / size;
        outcome.statistics        = solver.statistics();
        outcome.n_idle_ranks =
          Utilities::MPI::sum(owned.is_empty() ? 1U : 0U, communicator);
      }

      const Settings             &settings;
      const Problem<dim, Number> &problem;
      const IndexSet             &owned;
      const MPI_Comm              communicator;
      SolverControl               control;
      gosm::Solver<dim>           solver;
      std::vector<Vector<Number>> solutions;
      std::vector<Vector<Number>> sources;
      Outcome                     outcome;
    };

  } // namespace

  template <int dim, typename Number>
  Outcome
  solve(const Problem<dim, Number> &problem, const Settings &settings)
  {
    return Experiment<dim, Number>(problem, settings).run();
  }

  template Outcome
  solve(const Problem<2, double> &, const Settings &);
  template Outcome
  solve(const Problem<3, double> &, const Settings &);
  template Outcome
  solve(const Problem<2, Complex> &, const Settings &);
  template Outcome
  solve(const Problem<3, Complex> &, const Settings &);

  Outcome
  solve(const Model &model, const Settings &settings)
  {
    if (model.dim == 2)
      return model.is_real() ? solve(Problem<2, double>(model), settings) :
                               solve(Problem<2, Complex>(model), settings);
    return model.is_real() ? solve(Problem<3, double>(model), settings) :
                             solve(Problem<3, Complex>(model), settings);
  }
} // namespace tests
