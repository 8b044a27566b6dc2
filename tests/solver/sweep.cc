// A sweep reuses solutions and factors, and never trusts them.

#include <api/sweep_order.h>
#include <support/problem.h>

#include <numeric>

using namespace tests;
using gosm::Method;

namespace
{
  Model
  room(const unsigned int n_cells)
  {
    Model model          = box(2, n_cells);
    model.wall_impedance = 30;
    return model;
  }

  /** A user's loop, which checks each solution by its own residual. */
  struct Loop
  {
    Loop(const Model &model, const gosm::AdditionalData<2> &data)
      : problem(model)
      , solver(control, data)
    {}

    /** The matrix is a parabola in the wavenumber, so three give all. */
    void
    sample_matrices()
    {
      for (unsigned int s = 0; s < 3; ++s)
        {
          problem.model.unit_wavenumber = 1 + s;
          problem.assemble();
          samples[s].clear();
          for (const auto &entry : problem.matrix)
            samples[s].emplace_back(entry.value());
        }
    }

    void
    solve_at(const double k)
    {
      if (samples[0].empty())
        sample_matrices();
      std::size_t e = 0;
      for (auto &entry : problem.matrix)
        {
          entry.value() = (k - 2) * (k - 3) / 2 * samples[0][e] -
                          (k - 1) * (k - 3) * samples[1][e] +
                          (k - 1) * (k - 2) / 2 * samples[2][e];
          ++e;
        }
      solve();
    }

    void
    solve()
    {
      control.set_tolerance(usual_tolerance * problem.rhs.l2_norm());
      problem.initialize(solver);
      dealii::Vector<Complex> x = problem.guess;
      solver.solve(x, problem.rhs);
      is_right &= meets(problem.residual(x, problem.rhs), control.tolerance());
      const gosm::Statistics &statistics = solver.statistics();
      ++count[statistics.method];
      n_factorized +=
        statistics.seconds(gosm::Phase::factorization) > 0 ? 1 : 0;
      most_vectors = std::max(most_vectors, statistics.n_sweep_vectors);
    }

    void
    drive(const std::vector<double> &wavenumbers)
    {
      solver.sweep(wavenumbers,
                   [&](const std::size_t i) { solve_at(wavenumbers[i]); });
    }

    Problem<2>                          problem;
    dealii::SolverControl               control{500, 0, false, false};
    gosm::Solver<2>                     solver;
    std::array<std::vector<Complex>, 3> samples;
    bool                                is_right = true;
    std::map<Method, unsigned int>      count;
    unsigned int                        n_factorized = 0;
    unsigned int                        most_vectors = 0;
  };

  std::vector<double>
  band(const double first, const double last, const unsigned int n)
  {
    std::vector<double> wavenumbers(n);
    for (unsigned int i = 0; i < n; ++i)
      wavenumbers[i] = first + (last - first) * i / (n - 1);
    return wavenumbers;
  }

  gosm::AdditionalData<2>
  on_subdomains(const unsigned int n)
  {
    gosm::AdditionalData<2> data;
    data.n_subdomains = n;
    return data;
  }

  void
  driver()
  {
    Model model    = room(20);
    model.walls[0] = Wall::soft;
    Loop loop(model, on_subdomains(4));
    loop.drive(band(4, 7, 65));
    check("all are solved", loop.is_right);
    check("only the Schwarz method factorises",
          loop.n_factorized == loop.count[Method::schwarz] &&
            loop.n_factorized + loop.count[Method::earlier_solutions] == 65);
    check_steps("factorisations", loop.n_factorized);

    loop.solve_at(7);
    check("the option is off again afterwards",
          loop.solver.statistics().method == Method::schwarz &&
            loop.solver.statistics().n_sweep_vectors == 0);
    expect_error("a wavenumber of NaN",
                 gosm::Cause::invalid_option,
                 {"wavenumber", "sweep"},
                 [&] {
                   loop.drive({1, std::nan(""), 2});
                 });
  }

  // The default options turn to factors of the whole matrix, and keep them.
  void
  ascending()
  {
    gosm::AdditionalData<2> data;
    data.sweep.reuse_solutions = true;
    Loop loop(box(2, 160), data);
    for (const double k : band(20, 22, 17))
      {
        loop.solver.set_wavenumber(k);
        loop.solve_at(k);
      }
    check("all are solved", loop.is_right);
    check("it starts with the Schwarz method, and invests once",
          loop.count[Method::schwarz] > 0 && loop.count[Method::direct] == 1 &&
            loop.count[Method::earlier_factors] > 0);
    check_steps("factorisations", loop.n_factorized);
  }

  void
  bounded_memory()
  {
    gosm::AdditionalData<2> data = on_subdomains(4);
    data.sweep.max_vectors       = 16;
    Loop loop(room(16), data);
    loop.drive(band(3, 8, 129));
    check("all are solved", loop.is_right);
    check("the limit is reached, and holds", loop.most_vectors == 16);
    check_steps("factorisations", loop.n_factorized);
  }

  // Later matrices are added into the pattern of the first.
  void
  by_cells()
  {
    gosm::AdditionalData<2> data = on_subdomains(4);
    data.sweep.reuse_solutions   = true;
    Problem<2>            problem(room(16));
    dealii::SolverControl control = problem.control();
    gosm::Solver<2>       solver(control, data);
    bool                  is_right = true;
    for (const double k : band(4, 4.1, 12))
      {
        problem.model.unit_wavenumber = k;
        problem.assemble();
        control.set_tolerance(usual_tolerance * problem.rhs.l2_norm());
        solver.set_wavenumber(k);
        solver.initialize(
          problem.dof_handler, problem.constraints, problem.cell_matrices());
        dealii::Vector<Complex> x = problem.guess;
        solver.solve(x, problem.rhs);
        is_right &=
          meets(problem.residual(x, problem.rhs), control.tolerance());
      }
    check("all are solved", is_right);
    check("with earlier solutions",
          solver.statistics().attempts.front().method ==
            Method::earlier_solutions);
  }

  void
  many_sources()
  {
    const Problem<2>                     problem(box(2, 120));
    std::vector<dealii::Vector<Complex>> sources;
    for (unsigned int s = 1; s <= 64; ++s)
      sources.push_back(problem.another_rhs(s));
    for (const bool may_factorize : {true, false})
      {
        gosm::AdditionalData<2> data;
        data.wavenumber         = problem.model.wavenumber();
        data.allow_direct_solve = may_factorize;
        dealii::ReductionControl control(500, 0, usual_tolerance);
        gosm::Solver<2>          solver(control, data);
        problem.initialize(solver);
        std::vector<dealii::Vector<Complex>> x(sources.size(), problem.guess);
        solver.solve(x, sources);
        const Method expected =
          may_factorize ? Method::direct : Method::schwarz;
        check(text("they are solved by ", gosm::to_string(expected)),
              solver.statistics().method == expected);
        problem.check_solution("the last one", x.back(), sources.back());
      }
  }

  void
  changes()
  {
    gosm::AdditionalData<2> data = on_subdomains(4);
    data.sweep.reuse_solutions   = true;
    data.method                  = gosm::IterativeMethod::schwarz;
    Model model                  = box(2, 16);
    model.bloch_angle            = 0.3;
    data.wavenumber              = model.wavenumber();
    Loop       loop(model, data);
    const auto ends_by = [&](const Method method) {
      loop.problem.assemble();
      loop.solve();
      return loop.is_right && loop.solver.statistics().method == method;
    };
    check("the first solve factorises", ends_by(Method::schwarz));
    check("the same again does not", ends_by(Method::earlier_solutions));
    loop.problem.model.bloch_angle = 1.3;
    check("another Bloch phase does", ends_by(Method::schwarz));
    check("the vectors stay", loop.solver.statistics().n_sweep_vectors == 2);
    loop.problem.model.bloch_angle.reset();
    check("other constraints",
          ends_by(Method::schwarz) &&
            loop.solver.statistics().n_sweep_vectors == 1);
    loop.problem.model.numbering = Numbering::shuffled;
    check("another numbering",
          ends_by(Method::schwarz) &&
            loop.solver.statistics().n_sweep_vectors == 1);

    const Problem<2> finer(box(2, 20));
    loop.solver.set_wavenumber(finer.model.wavenumber());
    loop.control = finer.control();
    finer.initialize(loop.solver);
    check("another mesh starts empty",
          loop.solver.statistics().n_sweep_vectors == 0);
    finer.check_solve("and", loop.solver);
  }

  void
  order()
  {
    const auto visits = [](const std::vector<double> &wavenumbers,
                           const std::size_t          full_at) {
      std::vector<std::size_t> seen;
      gosm::internal::visit_coarsely_first(wavenumbers,
                                           [&](const std::size_t i) {
                                             seen.push_back(i);
                                             return seen.size() % full_at == 0;
                                           });
      return seen;
    };
    using List = std::vector<std::size_t>;
    check("ends, then middles",
          visits({5, 1, 4, 2, 3}, 99) == List{1, 0, 4, 3, 2});
    check("a full basis splits the band",
          visits(band(1, 9, 9), 3) == List{0, 8, 4, 2, 1, 3, 6, 5, 7});
    bool once = true;
    for (const unsigned int n : {0, 1, 2, 3, 7, 100})
      for (const std::size_t full_at : {1, 4, 999})
        {
          List seen = visits(std::vector<double>(n, 1), full_at);
          List all(n);
          std::iota(all.begin(), all.end(), 0);
          std::sort(seen.begin(), seen.end());
          once &= seen == all;
        }
    check("each is visited once", once);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"driver", driver},
                    {"ascending", ascending},
                    {"bounded memory", bounded_memory},
                    {"by cells", by_cells},
                    {"many sources", many_sources},
                    {"changes", changes},
                    {"order", order}});
}
