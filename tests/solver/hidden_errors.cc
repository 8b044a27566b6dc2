// A penalty, a weak or a stiff region, or a decaying field can hide an error
// from ‖b - A x‖. No method and no way of solving calls that a success.

#include <support/regions.h>

#include <deque>

using namespace tests;

namespace
{
  constexpr unsigned int n_cells = 48;

  bool
  in_disc(const Position &p)
  {
    return std::hypot(p[0] - 0.7, p[1] - 0.7) < 0.1;
  }

  Model
  square(const double wavenumber, const Medium &disc = {})
  {
    Model model           = box(2, n_cells);
    model.unit_wavenumber = wavenumber;
    model.medium          = [=](const Position &p) {
      return in_disc(p) ? disc : Medium();
    };
    return model;
  }

  ComplexVector
  conjugate(ComplexVector vector)
  {
    for (Complex &entry : vector)
      entry = std::conj(entry);
    return vector;
  }

  /** Symmetric problems on one mesh, which a program solves in turn. */
  class Series
  {
  public:
    Series(const std::deque<Problem<2>> &problems, const tests::Region &region)
      : problems(problems)
      , parts(parts_of(problems[0], region))
    {
      for (const Problem<2> &problem : problems)
        exact.push_back({problem.direct_solution(problem.rhs),
                         problem.direct_solution(problem.another_rhs(1))});
    }

    /** The method that @p may_stall must be right only if it does not throw. */
    void
    check_all_ways(const std::string &may_stall = "") const
    {
      std::vector<NamedSettings> methods = all_methods(9);
      methods.push_back({"any method", subdomains(9)});
      for (const auto &[method, settings] : methods)
        for (const std::string way : {"from zero",
                                      "from the last solution",
                                      "in a sweep",
                                      "in a block",
                                      "as an adjoint"})
          {
            const std::string name =
              text(method,
                   ' ',
                   way,
                   " is right in each region",
                   method == may_stall ? ", or throws" : "");
            try
              {
                check_way(name, settings, way);
              }
            catch (const gosm::NoConvergence &error)
              {
                check(name, method == may_stall, error.what());
              }
          }
    }

  private:
    void
    check_way(const std::string &name,
              Settings           settings,
              const std::string &way) const
    {
      const bool is_adjoint = way == "as an adjoint";
      const bool is_cold    = way == "from zero" || way == "in a sweep";
      settings.sweep.reuse_solutions     = way == "in a sweep";
      settings.wavenumber                = problems[0].model.wavenumber();
      dealii::SolverControl      control = problems[0].control();
      gosm::Solver<2>            solver(control, problems[0].data(settings));
      std::vector<ComplexVector> x(way == "in a block" ? 2 : 1,
                                   problems[0].guess);

      double      error    = 0;
      double      residual = 0;
      std::string steps;
      for (std::size_t p = 0; p < problems.size(); ++p)
        {
          const Problem<2>          &problem = problems[p];
          std::vector<ComplexVector> b = {problem.rhs, problem.another_rhs(1)};
          b.resize(x.size());
          if (is_cold)
            x[0] = 0;
          solver.set_wavenumber(problem.model.wavenumber());
          problem.initialize(solver);
          if (is_adjoint)
            solver.solve(
              x[0], conjugate(b[0]), gosm::Transposition::conjugate_transpose);
          else
            solver.solve(x, b);
          steps += text(' ', control.last_step());
          for (std::size_t c = 0; c < x.size(); ++c)
            {
              const ComplexVector y = is_adjoint ? conjugate(x[c]) : x[c];
              residual = std::max(residual, problem.residual(y, b[c]));
              error    = std::max(
                error, worst_error(y, exact[p][c], parts, problem.constraints));
            }
        }
      check(name,
            error <= error_bound && meets(residual, control.tolerance()),
            text("error ",
                 error,
                 ", residual over tolerance ",
                 residual / control.tolerance(),
                 ", steps",
                 steps));
    }

    const std::deque<Problem<2>>           &problems;
    const std::vector<unsigned int>         parts;
    std::vector<std::vector<ComplexVector>> exact;
  };

  bool
  in_far_half(const Position &p)
  {
    return p[0] > 0.5;
  }

  void
  penalty_on_graded_mesh()
  {
    std::deque<Problem<2>> problems;
    for (const double wavenumber : {15., 15.5, 17.5})
      {
        Model model    = square(wavenumber);
        model.walls[0] = Wall::hard;
        refine_corner(model, 13);
        penalize_wall(problems.emplace_back(model), 1e10, 1);
      }
    Series(problems, in_far_half).check_all_ways();
  }

  void
  weak_disc()
  {
    std::deque<Problem<2>> problems;
    for (const double squared_index : {1., 2.})
      {
        // A load in the disc would make its rows count.
        Problem<2> &problem =
          problems.emplace_back(square(15, {squared_index, 1e-10}));
        const std::vector<unsigned int> parts = parts_of(problem, in_disc);
        for (Dof row = 0; row < parts.size(); ++row)
          problem.rhs[row] *= parts[row] == 1 ? 0 : 1;
      }
    Series(problems, in_disc).check_all_ways();
  }

  void
  heavy_obstacle()
  {
    std::deque<Problem<2>> problems;
    for (const double wavenumber : {15., 15.5})
      problems.emplace_back(square(wavenumber, {1e30, 1}));
    Series(problems, in_far_half).check_all_ways("schwarz");
  }

  void
  stiff_inclusion()
  {
    std::deque<Problem<2>> problems;
    for (const double wavenumber : {15., 15.5})
      problems.emplace_back(square(wavenumber, {1, 1e11}));
    Series(problems, in_far_half).check_all_ways();
  }

  /** The largest |b - A x| / (|A| |x| + |b|) of any row. */
  double
  backward_error(const Problem<2> &problem, const ComplexVector &x)
  {
    double worst = 0;
    for (Dof row = 0; row < x.size(); ++row)
      {
        Complex residual = problem.rhs[row];
        double  size     = std::abs(residual);
        for (auto entry = problem.matrix.begin(row);
             entry != problem.matrix.end(row);
             ++entry)
          {
            const Complex term = Complex(entry->value()) * x[entry->column()];
            residual -= term;
            size += std::abs(term);
          }
        worst = std::max(worst, std::abs(residual) / size);
      }
    return worst;
  }

  void
  far_receiver_in_conductor()
  {
    Model model  = square(15);
    model.medium = [](const Position &) { return Medium{{1, 6}}; };
    Problem<2> problem(model);
    problem.rhs = 0;
    const std::vector<unsigned int> at_source =
      parts_of(problem, [](const Position &p) { return p[0] + p[1] < 0.05; });
    std::copy(at_source.begin(), at_source.end(), problem.rhs.begin());
    const ComplexVector exact = problem.direct_solution(problem.rhs);
    const std::vector<unsigned int> parts = parts_of(
      problem, [](const Position &p) { return p[0] > 0.9 && p[1] < 0.1; });

    for (auto [method, settings] : all_methods(9))
      for (const bool resolves : {false, true})
        {
          settings.resolve_weak_fields  = resolves;
          dealii::SolverControl control = problem.control();
          gosm::Solver<2>       solver(control, problem.data(settings));
          problem.initialize(solver);
          ComplexVector x = problem.guess;
          solver.solve(x, problem.rhs);
          const double error =
            worst_error(x, exact, parts, problem.constraints);
          const double      own      = backward_error(problem, x);
          const double      reported = solver.statistics().backward_error;
          const std::string figures  = text("error ",
                                           error,
                                           ", backward error ",
                                           own,
                                           ", reported ",
                                           reported,
                                           ", steps ",
                                           control.last_step());
          if (resolves)
            check(method + " resolves the weak field if asked to",
                  error <= error_bound && reported <= usual_tolerance,
                  figures);
          else
            check(method + " reports a backward error that tells of its error",
                  reported <= own + 1e-15 && own <= 4 * reported + 1e-15 &&
                    error <= 1e3 * reported + 1e-12,
                  figures);
        }
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(
    argc,
    argv,
    {{"a penalty on a graded mesh", penalty_on_graded_mesh},
     {"a weak disc", weak_disc},
     {"a heavy obstacle", heavy_obstacle},
     {"a stiff inclusion", stiff_inclusion},
     {"a far receiver in a conductor", far_receiver_in_conductor}});
}
