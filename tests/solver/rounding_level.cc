// A tolerance below the rounding errors is named as such, and can be accepted.
// Neither that nor a success depends on the initial guess.

#include <deal.II/distributed/shared_tria.h>

#include <deal.II/fe/fe_system.h>

#include <support/regions.h>

using namespace dealii;
using namespace tests;

namespace
{
  /** A system with UMFPACK's solution. */
  struct Reference
  {
    const DoFHandler<2>              &dof_handler;
    const AffineConstraints<Complex> &constraints;
    const ComplexMatrix              &matrix;
    const ComplexVector              &rhs;
    std::vector<unsigned int>         parts;

    double
    error(const ComplexVector &x) const
    {
      SparseDirectUMFPACK umfpack;
      umfpack.factorize(matrix);
      ComplexVector exact = rhs;
      umfpack.solve(exact);
      return worst_error(x, exact, parts, constraints);
    }

    /** What the solve throws; empty after a success. */
    std::string
    solve(ComplexVector                 &x,
          SolverControl                 &control,
          const gosm::AdditionalData<2> &data) const
    {
      gosm::Solver<2> solver(control, data);
      solver.initialize(dof_handler, constraints, matrix);
      try
        {
          solver.solve(x, rhs);
          return "";
        }
      catch (const gosm::NoConvergence &error)
        {
          return error.what();
        }
    }
  };

  Reference
  reference_of(const Problem<2> &problem)
  {
    return {problem.dof_handler,
            problem.constraints,
            problem.matrix,
            problem.rhs,
            parts_of(problem, in_band)};
  }

  /** The @p allowed_error is what rounding leaves of UMFPACK's answer, too. */
  void
  check_below_rounding(const std::string      &name,
                       const Reference        &system,
                       gosm::AdditionalData<2> data,
                       const double            allowed_error)
  {
    for (const bool accepts : {false, true})
      {
        data.accept_rounding_level = accepts;
        SolverControl     control(500, usual_tolerance * system.rhs.l2_norm());
        ComplexVector     x(system.rhs.size());
        const std::string message = system.solve(x, control, data);
        const double      error   = system.error(x);
        check(name + (accepts ? " accepts its answer if asked to" :
                                " calls its answer a direct solver's"),
              error <= allowed_error &&
                (accepts ? message.empty() :
                           mentions(message,
                                    {"as good as a direct solver",
                                     "accept_rounding_level"})),
              text("error ",
                   error,
                   ", residual ",
                   control.last_value() / system.rhs.l2_norm(),
                   ", steps ",
                   control.last_step(),
                   ' ',
                   message));
      }
  }

  void
  check_with_fallback(const Model &model, const double allowed_error)
  {
    const Problem<2> problem(model);
    for (auto [method, settings] : all_methods(6))
      {
        settings.fallback           = gosm::Toggle::on;
        settings.allow_direct_solve = true;
        check_below_rounding(
          method, reference_of(problem), problem.data(settings), allowed_error);
      }
  }

  void
  closed_room()
  {
    Model model           = box(2, 32);
    model.unit_wavenumber = 1e-3;
    model.walls.fill(Wall::hard);
    check_with_fallback(model, 1e-4);
  }

  void
  rubber()
  {
    Model model  = box(2, 12, Element::displacement);
    model.degree = 2;
    model.medium = [](const Position &) { return Medium{{1, 0.05}, 1, 3e4}; };
    check_with_fallback(model, 1e-4);
  }

  /** A centimetre of ceramic at 100 kHz, with two displacements and a
   * potential. It is clamped and earthed at y = 0, and charged at y = 1 cm. */
  struct PiezoelectricBlock
  {
    PiezoelectricBlock()
      : mesh(MPI_COMM_WORLD)
      , dof_handler(mesh)
    {
      GridGenerator::subdivided_hyper_cube(mesh, 24, 0, 0.01, true);
      dof_handler.distribute_dofs(element);
      DoFTools::make_zero_boundary_constraints(dof_handler, 2, constraints);
      constraints.close();
      DynamicSparsityPattern entries(dof_handler.n_dofs());
      std::vector<Dof>       dofs(element.n_dofs_per_cell());
      for (const auto &cell : dof_handler.active_cell_iterators())
        {
          cell->get_dof_indices(dofs);
          constraints.add_entries_local_to_global(dofs, entries);
        }
      pattern.copy_from(entries);
      matrix.reinit(pattern);
      rhs.reinit(dof_handler.n_dofs());
      parts.resize(rhs.size());

      const FullMatrix<Complex> block = cell_matrix();
      for (const auto &cell : dof_handler.active_cell_iterators())
        {
          cell->get_dof_indices(dofs);
          ComplexVector charge(dofs.size());
          for (unsigned int i = 0; i < dofs.size(); ++i)
            {
              const auto [field, vertex] = element.system_to_component_index(i);
              parts[dofs[i]]             = field;
              if (field == 2 && cell->vertex(vertex)[1] > 0.00999)
                charge[i] = 1e-9;
            }
          constraints.distribute_local_to_global(
            block, charge, dofs, matrix, rhs);
        }
    }

    FullMatrix<Complex>
    cell_matrix() const
    {
      const FEValuesExtractors::Vector u(0);
      const FEValuesExtractors::Scalar potential(2);
      FEValues<2>                      values(element,
                         QGauss<2>(2),
                         update_values | update_gradients | update_JxW_values);
      values.reinit(dof_handler.begin_active());
      const Complex inertia =
        7500 * std::pow(2 * pi * 1e5, 2) * Complex(1, 0.02);
      FullMatrix<Complex> block(element.n_dofs_per_cell());
      for (const unsigned int q : values.quadrature_point_indices())
        {
          const auto coupling = [&](const unsigned int i,
                                    const unsigned int k) {
            const auto strain = values[u].symmetric_gradient(i, q);
            const auto field  = values[potential].gradient(k, q);
            return 25 * strain[0][1] * field[0] +
                   (15 * strain[1][1] - 5 * strain[0][0]) * field[1];
          };
          for (const unsigned int i : values.dof_indices())
            for (const unsigned int k : values.dof_indices())
              block(i, k) +=
                values.JxW(q) *
                (5e10 * (values[u].symmetric_gradient(i, q) *
                         values[u].symmetric_gradient(k, q)) +
                 7e10 * values[u].divergence(i, q) *
                   values[u].divergence(k, q) +
                 coupling(i, k) + coupling(k, i) -
                 6e-9 * (values[potential].gradient(i, q) *
                         values[potential].gradient(k, q)) -
                 inertia * (values[u].value(i, q) * values[u].value(k, q)));
        }
      return block;
    }

    parallel::shared::Triangulation<2> mesh;
    const FESystem<2>                  element{FE_Q<2>(1), 3};
    DoFHandler<2>                      dof_handler;
    AffineConstraints<Complex>         constraints;
    SparsityPattern                    pattern;
    ComplexMatrix                      matrix;
    ComplexVector                      rhs;
    std::vector<unsigned int>          parts;
  };

  void
  charged_piezoelectric_block()
  {
    const PiezoelectricBlock block;
    const Reference          system{block.dof_handler,
                           block.constraints,
                           block.matrix,
                           block.rhs,
                           block.parts};
    for (auto [method, settings] : all_methods(6))
      {
        gosm::AdditionalData<2> data;
        static_cast<gosm::Options &>(data) = settings;
        data.fallback                      = gosm::Toggle::on;
        data.wavenumber                    = 350;
        check_below_rounding(method, system, data, error_bound);
      }
  }

  void
  reduction_control()
  {
    const Problem<2>    problem(box(2, 32));
    const Reference     system = reference_of(problem);
    const ComplexVector exact  = problem.direct_solution(problem.rhs);
    const ComplexVector noise  = problem.another_rhs(1);
    for (const auto &[method, settings] : all_methods(6))
      {
        gosm::AdditionalData<2> data = problem.data(settings);
        for (const double size : {1e12, 1e-3})
          {
            ComplexVector x = exact;
            x.add(size * exact.l2_norm() / noise.l2_norm(), noise);
            const double      first = problem.residual(x, problem.rhs);
            ReductionControl  control(500, 0, 1e-8);
            const std::string message = system.solve(x, control, data);
            check(text(method, " is right from a guess that is off by ", size),
                  message.empty() && system.error(x) <= error_bound &&
                    meets(problem.residual(x, problem.rhs), 1e-8 * first) &&
                    control.last_check() == SolverControl::success,
                  text("error ",
                       system.error(x),
                       ", steps ",
                       control.last_step(),
                       ' ',
                       message));
          }

        ComplexVector    x = exact;
        ReductionControl with_floor(500, 1e-8 * problem.rhs.l2_norm(), 1e-8);
        check(method + " takes no step from the solution",
              system.solve(x, with_floor, data).empty() &&
                with_floor.last_step() == 0);
        ReductionControl  control(500, 0, 1e-8);
        const std::string message = system.solve(x, control, data);
        check(method + " soon says that rounding errors cannot be reduced",
              mentions(message, {"as good as a direct solver"}) &&
                control.last_step() <= 10 && system.error(x) <= 1e-12,
              text("steps ", control.last_step(), ' ', message));
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    {{"a closed room", closed_room},
     {"rubber", rubber},
     {"a charged piezoelectric block", charged_piezoelectric_block},
     {"a ReductionControl", reduction_control}});
}
