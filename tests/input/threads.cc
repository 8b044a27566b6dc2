// Threads change no bit of a result, and run the user's functions only if
// allowed. A solver takes no more threads than it has cores, so the set-up is
// also run by itself.

#include <deal.II/base/multithread_info.h>

#include <deal.II/fe/mapping_q.h>

#include <gosm/exceptions.h>

#include <base/fingerprint.h>
#include <input/split_problem.h>

#include <condition_variable>
#include <set>
#include <thread>

using namespace tests;
using dealii::MultithreadInfo;

namespace
{
  using Data = gosm::AdditionalData<2>;
  using Cell = Data::Cell;

  template <typename Iterator>
  void
  add_numbers(core::Fingerprint &hash, Iterator first, const Iterator last)
  {
    for (; first != last; ++first)
      hash.add(std::real(*first)).add(std::imag(*first));
  }

  template <int dim>
  std::uint64_t
  bits_of(const SplitProblem<dim> &split)
  {
    core::Fingerprint hash;
    for (const core::Subdomain &subdomain : split.decomposition->subdomains)
      hash.add(subdomain.cells).add(subdomain.unknowns);
    for (const core::Coordinates &point : split.decomposition->coordinates)
      add_numbers(hash, point.begin(), point.end());
    for (const core::SquareMatrix &block : split.system->blocks)
      add_numbers(hash.add(block.entries.columns),
                  block.entries.values.begin(),
                  block.entries.values.end());
    const core::Vectors r = split.probe();
    add_numbers(hash, r.column(0), r.column(1));
    add_numbers(hash, &split.scaling.factor, &split.scaling.factor + 1);
    return hash.add(split.scaling.coefficient)
      .add(split.scaling.conjugate)
      .value();
  }

  template <int dim, typename Number>
  void
  check_same_bits(const std::string &name, const Model &model)
  {
    MultithreadInfo::set_thread_limit(1);
    const Problem<dim, Number> problem(model);
    const auto                 cells = problem.cell_matrices();
    std::set<std::uint64_t>    splits;
    std::set<std::uint64_t>    solutions;
    dealii::Vector<Number>     x;
    for (const unsigned int n_threads : {1, 2, 4})
      {
        MultithreadInfo::set_thread_limit(n_threads);
        gosm::AdditionalData<dim> data = problem.data(subdomains(7));
        data.callables_are_thread_safe = n_threads == 2;
        splits.insert(
          model.is_assembled() ?
            bits_of(SplitProblem<dim>(problem, data, problem.matrix)) :
            bits_of(SplitProblem<dim>(problem, data, cells)));

        dealii::SolverControl control = problem.control();
        gosm::Solver<dim>     solver(control, data);
        if (model.is_assembled())
          problem.initialize(solver);
        else
          solver.initialize(problem.dof_handler, problem.constraints, cells);
        x = problem.guess;
        solver.solve(x, problem.rhs);
        core::Fingerprint hash;
        add_numbers(hash, x.begin(), x.end());
        solutions.insert(hash.value());
      }
    check(name + ": the split has the same bits", splits.size() == 1);
    check(name + ": the solution has the same bits", solutions.size() == 1);
    check(name + ": it is right",
          meets(problem.residual(x, problem.rhs),
                usual_tolerance * problem.rhs.l2_norm()));
  }

  void
  same_bits()
  {
    // The cells are translates only up to rounding.
    Model grid     = box(2, 70);
    grid.length    = 0.7;
    grid.walls[0]  = Wall::driven;
    grid.dirichlet = Dirichlet::apply_boundary_values_to_rows;
    check_same_bits<2, Complex>("a grid", grid);

    Model refined             = box(2, 16);
    refined.degree            = 2;
    refined.distribution      = Distribution::p4est;
    refined.local_refinements = {in_band};
    refined.form              = Form::real_matrix;
    check_same_bits<2, double>("hanging nodes in the real form", refined);

    Model tetrahedra      = box(3, 8);
    tetrahedra.shape      = Shape::simplices;
    tetrahedra.distortion = 0.1;
    tetrahedra.form       = Form::complex_cells;
    tetrahedra.medium     = [](const Position &p) {
      return in_band(p) ? Medium{2, 10} : Medium();
    };
    check_same_bits<3, Complex>("tetrahedra by cells", tetrahedra);

    Model maxwell      = box(2, 20, Element::nedelec);
    maxwell.distortion = 0.1;
    maxwell.form       = Form::real_cells;
    check_same_bits<2, double>("Maxwell by real cells", maxwell);
  }

  /** Notes the threads that run a callable. */
  class Visitors
  {
  public:
    /** If it @p waits, the first thread stays until a second has come. */
    explicit Visitors(const bool waits)
      : waits(waits)
    {}

    /** Whether this is another thread than the one that made the object. */
    bool
    enter()
    {
      std::unique_lock<std::mutex> lock(mutex);
      threads.insert(std::this_thread::get_id());
      arrival.notify_all();
      if (std::exchange(waits, false))
        arrival.wait_for(
          lock, std::chrono::seconds(60), [&] { return threads.size() > 1; });
      return std::this_thread::get_id() != caller;
    }

    const std::thread::id     caller = std::this_thread::get_id();
    std::set<std::thread::id> threads;

  private:
    bool                    waits;
    std::mutex              mutex;
    std::condition_variable arrival;
  };

  /** Read and split, with @p spy run inside the callable of the given name. */
  void
  split_with_spy(const Problem<2>            &problem,
                 const std::string           &name,
                 const bool                   are_thread_safe,
                 const std::function<void()> &spy)
  {
    const auto enter = [&](const std::string &callable) {
      if (callable == name)
        spy();
    };
    Data data                      = problem.data(subdomains(8));
    data.callables_are_thread_safe = are_thread_safe;
    data.local_wavenumber          = [&](const Cell &) {
      enter("local_wavenumber");
      return problem.model.wavenumber();
    };
    data.subdomain_of_cell = [&](const Cell &) {
      enter("subdomain_of_cell");
      return 0U;
    };
    const SplitProblem<2> split(
      problem,
      data,
      [&](const Cell &cell, dealii::FullMatrix<Complex> &matrix) {
        enter("the cell matrix");
        problem.cell_matrices()(cell, matrix);
      });
  }

  const std::array<std::string, 3> callables = {
    {"local_wavenumber", "subdomain_of_cell", "the cell matrix"}};

  /** On a single core, or by DEAL_II_NUM_THREADS, deal.II may start no thread.
   */
  bool
  has_second_thread()
  {
    return MultithreadInfo::n_cores() > 1 && MultithreadInfo::n_threads() > 1;
  }

  void
  threads_of_callables()
  {
    MultithreadInfo::set_thread_limit(4);
    const Problem<2> problem(box(2, 40));
    for (const std::string &name : callables)
      {
        Visitors by_default(false);
        split_with_spy(problem, name, false, [&] {
          by_default.enter();
          std::this_thread::yield();
        });
        check(name + " stays on the calling thread",
              by_default.threads == std::set{by_default.caller});

        Visitors if_allowed(has_second_thread());
        split_with_spy(problem, name, true, [&] { if_allowed.enter(); });
        check(name + " runs in several threads if it may",
              if_allowed.threads.size() > 1 || !has_second_thread());
      }

    Visitors of_impedance(false);
    Data     data       = problem.data(subdomains(8));
    data.face_impedance = [&](const Cell                 &cell,
                              const unsigned int          face,
                              dealii::FullMatrix<double> &matrix) {
      of_impedance.enter();
      problem.face_impedance(cell, face, matrix);
    };
    dealii::SolverControl control = problem.control();
    gosm::Solver<2>       solver(control, data);
    problem.initialize(solver);
    check("face_impedance stays on the calling thread",
          of_impedance.threads == std::set{of_impedance.caller});
  }

  struct FaultOfUser : std::runtime_error
  {
    using std::runtime_error::runtime_error;
  };

  void
  throwing_workers()
  {
    MultithreadInfo::set_thread_limit(4);
    const Problem<2> problem(box(2, 40));
    for (const std::string &name : callables)
      {
        Visitors visitors(has_second_thread());
        bool     has_arrived = false;
        try
          {
            split_with_spy(problem, name, true, [&] {
              if (is_last_rank() && (visitors.enter() || !has_second_thread()))
                throw FaultOfUser("no such material");
            });
          }
        catch (const FaultOfUser &fault)
          {
            has_arrived =
              is_last_rank() && fault.what() == std::string("no such material");
          }
        catch (const gosm::Error &error)
          {
            has_arrived = !is_last_rank() &&
                          error.cause() == gosm::Cause::other_rank &&
                          mentions(error.what(), {"no such material"});
          }
        check("a throw in " + name + " gets from a worker to all ranks",
              has_arrived);
      }
  }

  /** A curved mapping that notes the threads that use it. */
  struct WatchedMapping : dealii::MappingQ<2>
  {
    using dealii::MappingQ<2>::MappingQ;

    bool
    preserves_vertex_locations() const override
    {
      const std::lock_guard<std::mutex> lock(*mutex);
      threads->insert(std::this_thread::get_id());
      return true;
    }

    std::unique_ptr<dealii::Mapping<2>>
    clone() const override
    {
      auto copy     = std::make_unique<WatchedMapping>(get_degree());
      copy->mutex   = mutex;
      copy->threads = threads;
      return copy;
    }

    std::shared_ptr<std::mutex> mutex = std::make_shared<std::mutex>();
    std::shared_ptr<std::set<std::thread::id>> threads =
      std::make_shared<std::set<std::thread::id>>();
  };

  void
  threads_of_mappings()
  {
    MultithreadInfo::set_thread_limit(2);
    const Problem<2>      problem(box(2, 48));
    const WatchedMapping  mapping(2);
    dealii::SolverControl control = problem.control();
    gosm::Solver<2>       solver(control, problem.data(subdomains(36)));
    solver.initialize(
      mapping, problem.dof_handler, problem.constraints, problem.matrix);
    check("a curved mapping stays on the calling thread",
          *mapping.threads == std::set{std::this_thread::get_id()});
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"same bits", same_bits},
                    {"threads of callables", threads_of_callables},
                    {"throwing workers", throwing_workers},
                    {"threads of mappings", threads_of_mappings}});
}
