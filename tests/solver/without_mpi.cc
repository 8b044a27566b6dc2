// A serial program that never starts MPI, with one solver and with two threads.

#include <deal.II/lac/vector_memory.h>

#include <support/problem.h>

#include <future>

using namespace tests;

namespace
{
  Model
  serial_box(const unsigned int dim, const unsigned int n_cells)
  {
    Model model        = box(dim, n_cells);
    model.distribution = Distribution::serial;
    return model;
  }

  template <int dim>
  dealii::Vector<Complex>
  solution_of(const Problem<dim>                &problem,
              const unsigned int                 n_subdomains,
              const gosm::ExchangePreconditioner preconditioner =
                gosm::ExchangePreconditioner::automatic)
  {
    typename gosm::Solver<dim>::AdditionalData data;
    data.wavenumber              = problem.model.wavenumber();
    data.n_subdomains            = n_subdomains;
    data.exchange.preconditioner = preconditioner;

    dealii::Vector<Complex> solution(problem.rhs.size());
    dealii::SolverControl   control(500, 1e-8 * problem.rhs.l2_norm());
    gosm::Solver<dim>       solver(control, data);
    solver.initialize(problem.dof_handler, problem.constraints, problem.matrix);
    solver.solve(solution, problem.rhs);
    problem.constraints.distribute(solution);
    return solution;
  }

  // This comes first, so that both threads find MPI stopped.
  void
  two_threads()
  {
    const Problem<2> square(serial_box(2, 24));
    const Problem<3> cube(serial_box(3, 6));
    int              is_running = 0;
    MPI_Initialized(&is_running);
    check("MPI has not been started", is_running == 0);

    for (unsigned int round = 0; round < 3; ++round)
      {
        auto other =
          std::async(std::launch::async, [&] { return solution_of(cube, 4); });
        square.check_solution("2D", solution_of(square, 9), square.rhs);
        cube.check_solution("3D", other.get(), cube.rhs);
      }
  }

  void
  only_the_wavenumber()
  {
    const Problem<2> problem(serial_box(2, 24));
    problem.check_solution("the default", solution_of(problem, 0), problem.rhs);

    Model real = serial_box(2, 16);
    real.form  = Form::real_matrix;
    check_solves("the real form", real, subdomains(4));
  }

  // Ifpack2 needs Kokkos, and so does deal.II's pool of vectors, which must not
  // be destroyed twice when the program ends.
  void
  kokkos()
  {
    const Problem<2> problem(serial_box(2, 24));
    problem.check_solution(
      "RILUK",
      solution_of(problem, 9, gosm::ExchangePreconditioner::riluk),
      problem.rhs);

    dealii::GrowingVectorMemory<dealii::Vector<double>>         pool;
    const dealii::VectorMemory<dealii::Vector<double>>::Pointer vector(pool);
    vector->reinit(100);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"two threads", two_threads},
                    {"one thread", only_the_wavenumber},
                    {"Kokkos", kokkos}},
                   StartMpi::no);
}
