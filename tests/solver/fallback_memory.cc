// The change of method, when memory is short.

#include <support/hard_problems.h>
#include <support/problem.h>
#include <support/process_size.h>

#include <sys/mman.h>

using namespace tests;
using gosm::Method;

namespace
{
  using Vector = dealii::Vector<Complex>;

  constexpr std::size_t mebibyte = std::size_t(1) << 20U;

  /** Memory of the user's, which leaves only @p room bytes below a @p limit. */
  class Ballast
  {
  public:
    Ballast(const std::size_t limit, const std::size_t room)
    {
      malloc_trim(0);
      size  = limit - room - process_size().resident;
      pages = mmap(nullptr,
                   size,
                   PROT_READ | PROT_WRITE,
                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE,
                   -1,
                   0);
    }

    Ballast(const Ballast &) = delete;
    Ballast &
    operator=(const Ballast &) = delete;

    ~Ballast()
    {
      munmap(pages, size);
    }

  private:
    std::size_t size  = 0;
    void       *pages = nullptr;
  };

  gosm::AdditionalData<3>
  limited_data(const Problem<3> &problem, const unsigned int n_subdomains)
  {
    gosm::AdditionalData<3> data = problem.data(subdomains(n_subdomains));
    data.memory_limit            = process_size().resident + 500 * mebibyte;
    data.method                  = gosm::IterativeMethod::schwarz;
    data.fallback                = gosm::Toggle::on;
    return data;
  }

  void
  nothing_fits()
  {
    Model model                 = box(3, 14, Element::nedelec);
    model.points_per_wavelength = 2000;
    model.source                = Source::scattered;
    const Problem<3>              problem(model);
    dealii::SolverControl         control = problem.control(40);
    const gosm::AdditionalData<3> data    = limited_data(problem, 8);
    gosm::Solver<3>               solver(control, data);
    problem.initialize(solver);

    Vector      x = problem.guess;
    std::string message;
    try
      {
        const Ballast ballast(data.memory_limit, 8 * mebibyte);
        solver.solve(x, problem.rhs);
      }
    catch (const gosm::NoConvergence &error)
      {
        message = error.what();
      }
    check(
      "the message has the attempts and the next method's memory",
      mentions(
        message,
        {"Tried: schwarz on 8 subdomains", "The next method, direct", "MiB"}),
      message);
    const double residual = problem.residual(x, problem.rhs);
    check_at_most("the iterate is no worse than the start",
                  residual,
                  1.001 * problem.rhs.l2_norm());
    check_at_most("the control has its residual",
                  std::abs(control.last_value() / residual - 1),
                  1e-3);

    solver.solve(x, problem.rhs);
    check("with room, the same solver succeeds",
          meets(problem.residual(x, problem.rhs), control.tolerance()) &&
            solver.statistics().method == Method::direct);
  }

  void
  slow_method_goes_on()
  {
    const std::vector<HardProblem> all = hard_problems();
    const Model                    model =
      std::find_if(all.begin(), all.end(), [](const HardProblem &entry) {
        return entry.name == "maxwell-pml";
      })->model(20);

    const Problem<3>        problem(model);
    dealii::SolverControl   control = problem.control(1000);
    gosm::AdditionalData<3> data    = limited_data(problem, 64);
    gosm::Solver<3>         solver(control, data);
    problem.initialize(solver);

    Vector x = problem.guess;
    {
      const Ballast ballast(data.memory_limit,
                            (n_ranks() == 1 ? 55 : 32) * mebibyte);
      solver.solve(x, problem.rhs);
    }
    const gosm::Attempt &last = solver.statistics().attempts.back();
    check("the Schwarz method has finished the solve",
          last.method == Method::schwarz,
          to_string(last));
    check("the tolerance is met",
          meets(problem.residual(x, problem.rhs), control.tolerance()));
    check_steps("the Schwarz method alone", control.last_step());
  }

  /** Balancing takes more memory than the Schwarz method. */
  void
  no_room_for_balancing()
  {
    const Problem<3>        problem(box(3, 20, Element::nedelec));
    dealii::SolverControl   control = problem.control(1000);
    gosm::AdditionalData<3> data    = limited_data(problem, 8);
    data.method                     = gosm::IterativeMethod::automatic;
    // Slabs have many traces for their size.
    data.subdomain_of_cell = [](const auto &cell) {
      return static_cast<unsigned int>(5 * cell->center()[0]) % 2;
    };
    gosm::Solver<3> solver(control, data);
    {
      const Ballast ballast(data.memory_limit, 100 * mebibyte);
      problem.initialize(solver);
    }
    check("the Schwarz method is set up at once",
          solver.statistics().attempts.empty() &&
            solver.statistics().method == Method::schwarz);
    Vector x = problem.guess;
    solver.solve(x, problem.rhs);
    check("the tolerance is met",
          meets(problem.residual(x, problem.rhs), control.tolerance()));
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"nothing fits", nothing_fits},
                    {"a slow method goes on", slow_method_goes_on},
                    {"no room for balancing", no_room_for_balancing}});
}
