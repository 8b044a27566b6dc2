// Promises of the interface that an ordinary solve does not exercise.

#include <gosm/preconditioner.h>

#include <support/problem.h>

using namespace tests;

namespace
{
  template <typename Number>
  void
  one_call_for_each_cell()
  {
    Model model = box(2, 8);
    model.form =
      std::is_same_v<Number, double> ? Form::real_cells : Form::complex_cells;
    const Problem<2, Number> problem(model);
    dealii::SolverControl    control = problem.control();
    gosm::Solver<2>          solver(control, problem.data(subdomains(4)));

    std::vector<unsigned int> n_calls(problem.mesh->n_active_cells(), 0);
    solver.initialize(
      problem.dof_handler,
      problem.constraints,
      [&](const auto &cell, dealii::FullMatrix<Number> &matrix) {
        ++n_calls[cell->active_cell_index()];
        problem.cell_matrices()(cell, matrix);
      });
    bool is_once = true;
    for (const auto &cell : problem.dof_handler.active_cell_iterators())
      is_once = is_once && n_calls[cell->active_cell_index()] ==
                             (cell->is_locally_owned() ? 1 : 0);
    check("the callable runs once for each owned cell", is_once);
    problem.check_solve("its system", solver);
  }

  void
  preconditioner_limits()
  {
    const Problem<2>                        problem(box(2, 16));
    gosm::Preconditioner<2>::AdditionalData data;
    data.wavenumber   = problem.model.wavenumber();
    data.n_subdomains = 6;
    data.reduction    = 1e-8;
    gosm::Preconditioner<2> preconditioner(data);
    problem.initialize(preconditioner);

    dealii::Vector<Complex> x = problem.guess;
    preconditioner.vmult(x, problem.rhs);
    check_at_most("a deep reduction goes as far as the precision",
                  problem.residual(x, problem.rhs),
                  3e-5 * problem.rhs.l2_norm());

    dealii::SolverControl control = problem.control();
    x                             = problem.rhs;
    gosm::SolverFGMRES<dealii::Vector<Complex>>(control).solve(
      problem.matrix, x, x, preconditioner);
    problem.check_solution("GMRES with one vector as x and b", x, problem.rhs);

    data.max_steps = 1 + this_rank();
    preconditioner.set_additional_data(data);
    expect_error("limits that differ between ranks",
                 gosm::Cause::invalid_option,
                 {"all ranks"},
                 [&] { preconditioner.vmult(x, problem.rhs); });
  }

  /** The last rank throws between two calls, which destroys its solver. */
  void
  lone_destruction()
  {
    const Problem<2> problem(box(2, 8));
    for (const bool solves : {true, false})
      {
        std::string message;
        try
          {
            dealii::SolverControl control = problem.control();
            gosm::Solver<2>       solver(control, problem.data(subdomains(4)));
            problem.initialize(solver);
            if (is_last_rank())
              throw std::runtime_error("the disk is full");
            dealii::Vector<Complex> x = problem.guess;
            if (solves)
              solver.solve(x, problem.rhs);
            else
              problem.initialize(solver);
          }
        catch (const std::exception &error)
          {
            message = error.what();
          }
        check(
          text(solves ? "solve" : "initialize", " throws on the other ranks"),
          mentions(message, {is_last_rank() ? "disk" : "destroyed"}));
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"complex cells", one_call_for_each_cell<Complex>},
                    {"real cells", one_call_for_each_cell<double>},
                    {"the preconditioner", preconditioner_limits},
                    {"a solver destroyed on one rank", lone_destruction}});
}
