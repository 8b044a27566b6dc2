#include "case.h"

#include <cmath>
#include <iomanip>
#include <sstream>
#include <stdexcept>

namespace benchmark
{
  namespace
  {
    constexpr std::array<ProblemKind, 7> problems = {{
      {"cube-q1", Equation::helmholtz, Shape::cube, 1},
      {"cube-q2", Equation::helmholtz, Shape::cube, 2},
      {"square-q1", Equation::helmholtz, Shape::square, 1},
      {"square-q2", Equation::helmholtz, Shape::square, 2},
      {"tetrahedra", Equation::helmholtz, Shape::obstacle, 1},
      {"maxwell", Equation::maxwell, Shape::cube, 1},
      {"elasticity", Equation::elasticity, Shape::cube, 1},
    }};

    constexpr std::array<SolverKind, 8> solvers = {{
      {"gosm", Method::gosm, Ordering::built_in},
      {"umfpack", Method::umfpack, Ordering::built_in},
      {"mumps-metis", Method::mumps, Ordering::metis},
      {"mumps-amf", Method::mumps, Ordering::amf},
      {"blr-metis", Method::mumps_low_rank, Ordering::metis},
      {"blr-amf", Method::mumps_low_rank, Ordering::amf},
      {"paper-exact", Method::paper_exact, Ordering::built_in},
      {"paper-recycled", Method::paper_recycled, Ordering::built_in},
    }};

    template <typename Kinds>
    auto
    named(const Kinds &kinds, const std::string &what, const std::string &name)
    {
      std::string message =
        "There is no " + what + " '" + name + "'. Choose from:";
      for (const auto &kind : kinds)
        {
          if (name == kind.name)
            return kind;
          message.append(" ").append(kind.name);
        }
      throw std::invalid_argument(message + ".");
    }
  } // namespace

  bool
  SolverKind::is_missing() const
  {
#ifdef BENCHMARK_WITH_MUMPS
    constexpr bool has_mumps = true;
#else
    constexpr bool has_mumps = false;
#endif
    return !has_mumps &&
           (method == Method::mumps || method == Method::mumps_low_rank);
  }

  ProblemKind
  problem_named(const std::string &name)
  {
    return named(problems, "problem", name);
  }

  SolverKind
  solver_named(const std::string &name)
  {
    return named(solvers, "solver", name);
  }

  bool
  Setting::is_for_mumps() const
  {
    return name.rfind("ICNTL(", 0) == 0 || name.rfind("CNTL(", 0) == 0;
  }

  std::array<unsigned int, 3>
  Case::copies_by_axis() const
  {
    const unsigned int          dim    = problem.shape == Shape::square ? 2 : 3;
    std::array<unsigned int, 3> counts = {{1, 1, 1}};
    for (unsigned int rest = copies, axis = 0; rest > 1; rest /= 2, ++axis)
      counts[axis % dim] *= 2;
    return counts;
  }

  double
  Result::seconds() const
  {
    return setup_seconds.value() + solve_seconds.value();
  }

  bool
  Result::is_accurate() const
  {
    // The solvers sum in another order, so their residual differs by rounding.
    return residual && *residual <= 1.001 * tolerance;
  }

  const std::vector<Field> &
  result_fields()
  {
    static const std::vector<Field> fields = {
      {"unknowns", &Result::unknowns},
      {"setup_seconds", &Result::setup_seconds},
      {"solve_seconds", &Result::solve_seconds},
      {"steps", &Result::steps},
      {"residual", &Result::residual},
      {"peak_megabytes", &Result::peak_megabytes},
      {"base_megabytes", &Result::base_megabytes},
      {"inner_steps", &Result::inner_steps},
      {"subdomains", &Result::subdomains},
      {"skeleton_size", &Result::skeleton_size},
      {"coarse_size", &Result::coarse_size},
      {"messages_per_step", &Result::messages_per_step},
      {"sent_bytes_per_step", &Result::sent_bytes_per_step},
      {"reductions_per_step", &Result::reductions_per_step},
      {"iteration_gb_per_second", &Result::iteration_gb_per_second},
      {"memory_gb_per_second", &Result::memory_gb_per_second}};
    return fields;
  }

  std::string
  to_text(const double value)
  {
    std::ostringstream text;
    if (std::abs(value) >= 1000)
      text << std::fixed << std::setprecision(0) << value;
    else
      text << std::setprecision(5) << value;
    return text.str();
  }

  std::string
  to_line(const Case &job, const Result &result)
  {
    std::ostringstream line;
    line << "problem=" << job.problem.name << " cells=" << job.cells
         << " solver=" << job.solver.name;
    for (const Field &field : result_fields())
      if (const Figure &figure = result.*field.member)
        line << ' ' << field.name << '=' << to_text(*figure);
    return line.str();
  }

  std::optional<Result>
  from_line(const std::string &line)
  {
    if (line.rfind("problem=", 0) != 0)
      return std::nullopt;
    Result result;
    for (const Field &field : result_fields())
      {
        const std::string key = std::string(" ") + field.name + '=';
        if (const std::size_t at = line.find(key); at != std::string::npos)
          result.*field.member = std::strtod(&line[at + key.size()], nullptr);
      }
    return result;
  }
} // namespace benchmark
