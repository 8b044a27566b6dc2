#include "case.h"

#include <charconv>
#include <cmath>
#include <iomanip>
#include <sstream>
#include <stdexcept>

namespace benchmark
{
  namespace
  {
    constexpr Material conductor  = {1, {0, 1e5}};
    constexpr Material dielectric = {1, {4, 0.1}};
    /** Twice the density and half the speed. */
    constexpr Material slow_fluid  = {0.5, 2};
    constexpr Material stiff_solid = {8, 3};

    constexpr ProblemKind
    hard_maxwell(const char                    *name,
                 const double                   nodes_per_wavelength,
                 const Walls                    walls,
                 const std::optional<Material> &ball = {})
    {
      return {name,
              Equation::maxwell,
              Shape::cube,
              1,
              walls,
              ball,
              Load::scattered,
              nodes_per_wavelength};
    }

    constexpr ProblemKind
    scatterer(const char        *name,
              const Equation     equation,
              const unsigned int degree,
              const Material    &ball)
    {
      return {name, equation, Shape::ball_in_box, degree, Walls::layer, ball};
    }

    constexpr std::array<ProblemKind, 13> problems = {{
      {"cube-q1", Equation::helmholtz, Shape::cube, 1},
      {"cube-q2", Equation::helmholtz, Shape::cube, 2},
      {"square-q1", Equation::helmholtz, Shape::square, 1},
      {"square-q2", Equation::helmholtz, Shape::square, 2},
      {"tetrahedra", Equation::helmholtz, Shape::obstacle, 1},
      {"maxwell", Equation::maxwell, Shape::cube, 1},
      {"elasticity", Equation::elasticity, Shape::cube, 1},
      hard_maxwell("maxwell-pml", 10, Walls::layer),
      hard_maxwell("maxwell-low", 2000, Walls::absorbing),
      hard_maxwell("maxwell-conductor", 2000, Walls::absorbing, conductor),
      scatterer("acoustic-ball", Equation::helmholtz, 2, slow_fluid),
      scatterer("maxwell-ball", Equation::maxwell, 1, dielectric),
      scatterer("elastic-ball", Equation::elasticity, 1, stiff_solid),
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

  bool
  SolverKind::is_gosm() const
  {
    return method == Method::gosm || method == Method::paper_exact ||
           method == Method::paper_recycled;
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

  Setting
  to_setting(const std::string &text)
  {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos)
      throw std::invalid_argument("Write it as Subsection/Entry=value.");
    return {text.substr(0, equals), text.substr(equals + 1)};
  }

  unsigned int
  to_count(const std::string &text, const unsigned int largest)
  {
    unsigned int      count = 0;
    const char *const end   = text.data() + text.size();
    if (std::from_chars(text.data(), end, count).ptr != end || count == 0 ||
        count > largest)
      throw std::invalid_argument("Give a whole number from 1 to " +
                                  std::to_string(largest) + ".");
    return count;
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
  Case::layer_depth() const
  {
    return problem.walls == Walls::layer ? std::min(5., cells / 5.) : 0;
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

  bool
  Result::is_direct() const
  {
    return method.find("direct") != std::string::npos;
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
      {"memory_gb_per_second", &Result::memory_gb_per_second},
      {"threads", &Result::threads, true},
      {"further_solve_seconds", &Result::further_solve_seconds, true},
      {"local_gb_per_second", &Result::local_gb_per_second, true}};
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
    if (!result.method.empty())
      line << " method=" << result.method << " attempts=" << result.attempts;
    return line.str();
  }

  std::optional<Result>
  from_line(const std::string &line)
  {
    if (line.rfind("problem=", 0) != 0)
      return std::nullopt;
    const auto word_of = [&](const std::string &name) {
      const std::string key = ' ' + name + '=';
      std::string       word;
      if (const std::size_t at = line.find(key); at != std::string::npos)
        std::istringstream(line.substr(at + key.size())) >> word;
      return word;
    };
    Result result;
    for (const Field &field : result_fields())
      if (const std::string word = word_of(field.name); !word.empty())
        result.*field.member = std::strtod(word.c_str(), nullptr);
    result.method   = word_of("method");
    result.attempts = word_of("attempts");
    return result;
  }
} // namespace benchmark
