// One solver for many right-hand sides, matrices and meshes, and its reports.

#include <deal.II/lac/la_parallel_vector.h>

#include <support/problem.h>

#include <set>

using namespace dealii;
using namespace tests;

namespace
{
  Model
  adaptive_square()
  {
    Model model        = box(2, 16);
    model.distribution = Distribution::p4est;
    model.walls[2]     = Wall::driven;
    return model;
  }

  void
  right_hand_sides()
  {
    const Problem<2> problem(adaptive_square());
    SolverControl    control = problem.control();
    gosm::Solver<2>  solver(control, problem.data(without_fallback(6)));
    problem.initialize(solver);

    for (const unsigned int n : {0, 1, 2})
      {
        const Vector<Complex> b = problem.another_rhs(n);
        Vector<Complex>       x(b.size());
        control.set_tolerance(usual_tolerance * b.l2_norm());
        solver.solve(x, b);
        problem.check_solution(text("right-hand side ", n), x, b);
      }

    // Columns that a block method finds hard: equal, zero, and already solved.
    control.set_tolerance(problem.control().tolerance());
    const Vector<Complex>              zero(problem.rhs.size());
    const std::vector<Vector<Complex>> b = {
      problem.rhs, problem.rhs, zero, problem.rhs, problem.another_rhs(1)};
    std::vector<Vector<Complex>> x(b.size(), zero);
    x[3] = problem.direct_solution(b[3]);
    solver.solve(x, b);
    for (unsigned int n = 0; n < b.size(); ++n)
      check(text("column ", n, " meets the tolerance"),
            meets(problem.residual(x[n], b[n]), control.tolerance()));
    check_steps("the block", control.last_step());
    problem.check_solve("one right-hand side after several", solver);

    // distribute() fills the constrained entries of what is then the guess.
    problem.constraints.distribute(x[0]);
    solver.solve(x[0], b[0]);
    problem.check_solution("a distributed solution as the guess", x[0], b[0]);

    Settings many           = without_fallback(6);
    many.n_right_hand_sides = 33;
    check_solves("33 at once", box(2, 12), many);
  }

  /** Belos drops a zero column, and so changes the width within a solve too. */
  void
  changing_widths()
  {
    using gosm::ExchangePreconditioner;
    const Problem<2>      problem(adaptive_square());
    const Vector<Complex> zero(problem.rhs.size());
    for (const auto &[name, preconditioner] :
         {std::pair("Neumann-Neumann", ExchangePreconditioner::neumann_neumann),
          {"balancing", ExchangePreconditioner::balancing},
          {"relaxation", ExchangePreconditioner::relaxation},
          {"Chebyshev", ExchangePreconditioner::chebyshev},
          {"RILUK", ExchangePreconditioner::riluk}})
      {
        auto data                    = problem.data(without_fallback(6));
        data.exchange.preconditioner = preconditioner;
        SolverControl   control      = problem.control();
        gosm::Solver<2> solver(control, data);
        problem.initialize(solver);
        problem.check_solve(text(name, ", one column"), solver);

        const std::vector<Vector<Complex>> b = {
          zero, problem.another_rhs(1), problem.rhs};
        std::vector<Vector<Complex>> x(b.size(), zero);
        solver.solve(x, b);
        problem.check_solution(text(name, ", the last of three"), x[2], b[2]);
      }
  }

  void
  ghosted_vectors()
  {
    const Problem<2> problem(adaptive_square());
    SolverControl    control = problem.control();
    gosm::Solver<2>  solver(control, problem.data(without_fallback(6)));
    problem.initialize(solver);

    const IndexSet &owned = problem.contributions.owned;
    LinearAlgebra::distributed::Vector<Complex> b(
      owned, complete_index_set(owned.size()), MPI_COMM_WORLD);
    LinearAlgebra::distributed::Vector<Complex> x = b;
    for (const Dof dof : owned)
      b[dof] = problem.rhs[dof];
    b.update_ghost_values();
    x.update_ghost_values();
    solver.solve(x, b);

    Vector<Complex> whole(owned.size());
    for (Dof dof = 0; dof < whole.size(); ++dof)
      whole[dof] = std::as_const(x)[dof];
    problem.check_solution(
      "the solution, read through its ghosts,", whole, problem.rhs);
  }

  void
  sweep()
  {
    Problem<2>      problem(adaptive_square());
    SolverControl   control = problem.control();
    gosm::Solver<2> solver(control, problem.data(without_fallback(6)));
    problem.initialize(solver);
    check("the first set-up reuses nothing",
          !solver.statistics().reused_decomposition);
    const std::vector<unsigned int> ids = solver.subdomain_ids();

    const auto check_next = [&](const std::string &name, const bool is_reused) {
      problem.assemble();
      control.set_tolerance(problem.control().tolerance());
      solver.set_wavenumber(problem.model.wavenumber());
      problem.initialize(solver);
      problem.check_solve(name, solver);
      check_steps(name, control.last_step());
      if (is_reused)
        check(name + " keeps the decomposition",
              solver.statistics().reused_decomposition &&
                solver.subdomain_ids() == ids);
      else
        check(name + " is decomposed anew",
              !solver.statistics().reused_decomposition);
    };

    problem.model.points_per_wavelength = 25;
    check_next("a lower frequency", true);
    problem.model.points_per_wavelength = 9;
    check_next("a higher frequency", true);
    problem.model.convention = gosm::TimeConvention::plus_i_omega_t;
    problem.model.scale      = 1e6;
    check_next("another convention and scale", true);

    problem.model.walls[0] = Wall::soft;
    check_next("more constraints", false);
    problem.model.numbering = Numbering::shuffled;
    check_next("another numbering", false);
    problem.refine(in_band);
    check_next("a refined mesh", false);
    solver.set_additional_data(problem.data(without_fallback(9)));
    check_next("another subdomain count", false);
    check("that count is used", solver.statistics().n_subdomains == 9);

    Settings layers       = without_fallback(9);
    layers.impedance.kind = gosm::ImpedanceKind::layer;
    solver.set_additional_data(problem.data(layers));
    problem.initialize(solver);
    problem.check_solve("another impedance", solver);
  }

  void
  nothing_is_referred_to()
  {
    const Problem<2> problem(adaptive_square());
    SolverControl    control = problem.control();
    gosm::Solver<2>  solver(control, problem.data(without_fallback(6)));
    std::make_unique<Problem<2>>(adaptive_square())->initialize(solver);
    problem.check_solve("a solve after mesh and matrix are gone", solver);
  }

  void
  check_subdomain_ids(const Problem<2> &problem, const gosm::Solver<2> &solver)
  {
    const std::vector<unsigned int> ids = solver.subdomain_ids();
    std::set<unsigned int>          own;
    bool marks_own_cells = ids.size() == problem.mesh->n_active_cells();
    for (const auto &cell : problem.mesh->active_cell_iterators())
      {
        const unsigned int id = ids.at(cell->active_cell_index());
        marks_own_cells =
          marks_own_cells &&
          (cell->is_locally_owned() ? id < 6 :
                                      id == numbers::invalid_unsigned_int);
        if (cell->is_locally_owned())
          own.insert(id);
      }
    unsigned int bits = 0;
    for (const unsigned int id : own)
      bits += 1U << (id % 32);
    check("subdomain ids run over all ranks",
          marks_own_cells && Utilities::MPI::sum(bits, MPI_COMM_WORLD) == 63);
  }

  void
  reports()
  {
    using gosm::Phase;
    const Problem<2>   problem(adaptive_square());
    auto               data = problem.data(without_fallback(6));
    std::vector<Phase> announced;
    data.on_phase = [&](const gosm::PhaseStatistics &phase) {
      announced.push_back(phase.phase);
    };
    SolverControl   control = problem.control();
    gosm::Solver<2> solver(control, data);
    problem.initialize(solver);
    problem.check_solve("the solution", solver);
    check_subdomain_ids(problem, solver);

    const std::vector<Phase> phases  = {Phase::decomposition,
                                        Phase::assembly,
                                        Phase::impedance,
                                        Phase::factorization,
                                        Phase::coarse_space,
                                        Phase::solve};
    const gosm::Statistics  &figures = solver.statistics();
    check("phases are announced in order", announced == phases);
    check(
      "each has a time and a memory",
      figures.phases.size() == phases.size() &&
        std::all_of(
          figures.phases.begin(), figures.phases.end(), [&](const auto &phase) {
            return figures.seconds(phase.phase) > 0 && phase.memory > 0;
          }));
    check("sizes are consistent",
          figures.n_unknowns == problem.rhs.size() &&
            figures.n_skeleton_unknowns < figures.n_unknowns &&
            figures.coarse_size > 0 && figures.factor_memory > 0 &&
            figures.bytes_per_step > 0);
    check("steps are counted",
          figures.outer_steps == control.last_step() &&
            figures.inner_steps >= figures.outer_steps);
    check("the history runs from the first to the last residual",
          std::abs(figures.residual_history.front() / problem.rhs.l2_norm() -
                   1) < 1e-12 &&
            figures.residual_history.back() == control.last_value());
    check("messages are counted where there are any",
          (figures.traffic.messages > 0) == (n_ranks() > 1) &&
            figures.traffic.bytes >= figures.traffic.messages);

    std::ostringstream summary;
    figures.print(summary);
    check("the summary has the size",
          mentions(summary.str(), {text(figures.n_unknowns)}));
    check("all ranks hold the same figures",
          summary.str() ==
            Utilities::MPI::broadcast(MPI_COMM_WORLD, summary.str()));
  }

  void
  other_controls()
  {
    const Problem<2> problem(box(2, 16));
    ReductionControl reduction(100, 0, 1e-4);
    gosm::Solver<2>  solver(reduction, problem.data(without_fallback(6)));
    problem.initialize(solver);
    Vector<Complex> x = problem.guess;
    for (const double expected : {1e-4, 1e-8})
      {
        solver.solve(x, problem.rhs);
        check(text("a ReductionControl reaches ", expected),
              meets(problem.residual(x, problem.rhs),
                    expected * problem.rhs.l2_norm()));
      }

    IterationNumberControl fixed(3, 0);
    gosm::Solver<2> short_solver(fixed, problem.data(without_fallback(6)));
    problem.initialize(short_solver);
    x = problem.guess;
    short_solver.solve(x, problem.rhs);
    check(
      "an IterationNumberControl stops at its count, with the true residual",
      fixed.last_step() == 3 &&
        std::abs(fixed.last_value() / problem.residual(x, problem.rhs) - 1) <
          1e-6);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"right-hand sides", right_hand_sides},
                    {"changing widths", changing_widths},
                    {"ghosted vectors", ghosted_vectors},
                    {"sweep", sweep},
                    {"lifetimes", nothing_is_referred_to},
                    {"reports", reports},
                    {"controls", other_controls}});
}
