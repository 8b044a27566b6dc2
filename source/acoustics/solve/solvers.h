#ifndef GOSM_ACOUSTICS_SOLVERS_H
#define GOSM_ACOUSTICS_SOLVERS_H

#include <deal.II/lac/solver_control.h>

#include <acoustics/fem/problem.h>
#include <gosm/statistics.h>

// gosm's two classes on a Problem of either dimension. Everything is
// collective.
namespace acoustics
{
  class Inverse
  {
  public:
    virtual ~Inverse() = default;

    /** For the problem's present frequency. */
    virtual void
    initialize() = 0;

    /** By active_cell_index(). */
    virtual std::vector<unsigned int>
    subdomain_ids() const = 0;
  };

  class Solver : public Inverse
  {
  public:
    static std::unique_ptr<Solver>
    make(Problem               &problem,
         const gosm::Options   &options,
         dealii::SolverControl &control);

    virtual void
    solve(std::vector<Field> &solutions, const std::vector<Field> &sides) = 0;

    /** gosm::Solver::sweep(). */
    virtual void
    sweep(const std::vector<double>              &frequencies,
          const std::function<void(std::size_t)> &solve_at) = 0;

    virtual const gosm::Statistics &
    statistics() const = 0;
  };

  /** For many applications: the factors of the whole matrix, unless it is
   * large. */
  class Preconditioner : public Inverse
  {
  public:
    static std::unique_ptr<Preconditioner>
    make(Problem &problem, const gosm::Options &options);

    virtual void
    vmult(Field &dst, const Field &src) const = 0;

    bool is_direct = false;
  };
} // namespace acoustics

#endif
