#ifndef GOSM_BENCHMARK_CASE_H
#define GOSM_BENCHMARK_CASE_H

#include <algorithm>
#include <array>
#include <complex>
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
    /** Gmsh's tetrahedra in a cube with a hole. */
    obstacle,
    /** A cube whose cells follow a ball inside it. */
    ball_in_box
  };

  enum class Walls
  {
    absorbing,
    /** The natural condition, behind a perfectly matched layer. */
    layer
  };

  enum class Load
  {
    gaussian,
    /** Equal loads on twenty scattered unknowns, which excite every wave. */
    scattered
  };

  /** The equation is α stiffness - κ² β mass. */
  struct Material
  {
    std::complex<double> alpha = 1;
    std::complex<double> beta  = 1;
  };

  /** A family of problems, one for each number of cells. */
  struct ProblemKind
  {
    const char  *name;
    Equation     equation;
    Shape        shape;
    unsigned int default_degree;
    Walls        walls = Walls::absorbing;
    /** Of a ball in the middle of the cube, if there is one. */
    std::optional<Material> ball = {};
    Load                    load = Load::gaussian;
    /** Outside that ball. */
    double nodes_per_wavelength = 10;

    bool
    is_grid() const
    {
      return shape == Shape::square || shape == Shape::cube;
    }

    /** deal.II has no edge elements on them. */
    bool
    has_tetrahedra() const
    {
      return !is_grid() && equation != Equation::maxwell;
    }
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

    /** Whether this is gosm, in any configuration. */
    bool
    is_gosm() const;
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

  /** These two read a word of the command line, and throw if it is wrong. */
  Setting
  to_setting(const std::string &text);

  unsigned int
  to_count(const std::string &text, unsigned int largest = 1000000);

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
    unsigned int copies  = 1;
    unsigned int sources = 1;
    /** On each rank: gosm's own, or those of a peer's BLAS. */
    unsigned int threads = 1;
    /** Keeps the tetrahedra between runs, since Gmsh is slow. May be empty. */
    std::string          mesh_file;
    std::vector<Setting> settings;
    bool                 verbose = false;

    /** The copies along each axis; the axes double in turn. */
    std::array<unsigned int, 3>
    copies_by_axis() const;

    /** The depth of the perfectly matched layer, in cells; 0 without one. */
    double
    layer_depth() const;
  };

  /** The middle one of @p items by @p key; of two, the larger. */
  template <typename Item, typename Key>
  Item
  median(std::vector<Item> items, const Key &key)
  {
    std::sort(items.begin(), items.end(), [&](const Item &a, const Item &b) {
      return key(a) < key(b);
    });
    return items.at(items.size() / 2);
  }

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
    /** The rate at which the same ranks and threads can read a large array. */
    Figure memory_gb_per_second;
    /** The threads that a rank used. */
    Figure threads;
    /** For another source, after the first solve. */
    Figure further_solve_seconds;
    /** The rate at which the local solves alone read their factors. */
    Figure local_gb_per_second;
    /** The method that ended gosm's solve; empty for a peer. */
    std::string method;
    /** The methods that gosm tried, with their steps: schwarz:9+direct:2. */
    std::string attempts;

    double
    seconds() const;

    bool
    is_accurate() const;

    /** Whether gosm ended with a direct solve. */
    bool
    is_direct() const;
  };

  /** A member of Result, and its name in a worker's line and in the CSV file.
   */
  struct Field
  {
    const char *name;
    Figure Result::*member;
    /** Whether its column follows `status`, so that the others stay put. */
    bool is_appended = false;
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
