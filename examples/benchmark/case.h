#ifndef GOSM_BENCHMARK_CASE_H
#define GOSM_BENCHMARK_CASE_H

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace benchmark
{
  /** The true relative residual that every solver has to reach. */
  constexpr double tolerance = 1e-8;

  /** What a worker's line starts with if it has no result. */
  constexpr const char *error_prefix = "benchmark: ";

  enum class Equation
  {
    helmholtz,
    maxwell,
    elasticity
  };

  enum class Shape
  {
    square,
    cube,
    obstacle
  };

  /** A family of problems, one for each number of cells. */
  struct ProblemKind
  {
    const char  *name;
    Equation     equation;
    Shape        shape;
    unsigned int default_degree;
  };

  enum class Method
  {
    gosm,
    umfpack,
    mumps,
    mumps_low_rank,
    paper_exact,
    paper_recycled
  };

  enum class Ordering
  {
    built_in,
    metis,
    amf
  };

  struct SolverKind
  {
    const char *name;
    Method      method;
    Ordering    ordering;

    /** Whether this is a MUMPS peer in a build that has none. */
    bool
    is_missing() const;
  };

  /** These two throw if nothing has that name. */
  ProblemKind
  problem_named(const std::string &name);

  SolverKind
  solver_named(const std::string &name);

  /** One `--set name=value`. */
  struct Setting
  {
    std::string name;
    std::string value;

    /** ICNTL(i) and CNTL(i) go to the MUMPS peers, all others to gosm. */
    bool
    is_for_mumps() const;
  };

  /** One problem and one solver: the job of a worker. */
  struct Case
  {
    ProblemKind problem = problem_named("cube-q1");
    SolverKind  solver  = solver_named("gosm");
    /** Along one side of the square or cube. */
    unsigned int cells = 32;
    /** 1 is the lowest order, for Maxwell too; 0 is the problem's default. */
    unsigned int degree = 0;
    /** How many squares or cubes make up the domain: a power of two. */
    unsigned int         copies  = 1;
    unsigned int         sources = 1;
    std::vector<Setting> settings;
    bool                 verbose = false;

    /** The copies along each axis; the axes double in turn. */
    std::array<unsigned int, 3>
    copies_by_axis() const;
  };

  /** A figure that only some solvers have. */
  using Figure = std::optional<double>;

  /** What a worker measures. Memory is resident and summed over the ranks. */
  struct Result
  {
    Figure unknowns;
    Figure setup_seconds;
    Figure solve_seconds;
    Figure steps;
    /** The largest true relative residual of all sources. */
    Figure residual;
    Figure peak_megabytes;
    /** The part of the peak that libraries, mesh and vectors held before. */
    Figure base_megabytes;
    Figure inner_steps;
    Figure subdomains;
    Figure skeleton_size;
    Figure coarse_size;
    Figure messages_per_step;
    Figure sent_bytes_per_step;
    Figure reductions_per_step;
    /** The rate at which the iteration reads its factors and blocks. */
    Figure iteration_gb_per_second;
    /** The rate at which the same ranks can read a large array. */
    Figure memory_gb_per_second;

    double
    seconds() const;

    bool
    is_accurate() const;
  };

  /** A member of Result, and its name in a worker's line and in the CSV file.
   */
  struct Field
  {
    const char *name;
    Figure Result::*member;
  };

  const std::vector<Field> &
  result_fields();

  /** Five digits, or all before the point. */
  std::string
  to_text(double value);

  /** The line of `name=value` pairs that a worker prints. */
  std::string
  to_line(const Case &job, const Result &result);

  /** The result in a worker's @p line; nothing if it is another kind of line.
   */
  std::optional<Result>
  from_line(const std::string &line);
} // namespace benchmark

#endif
