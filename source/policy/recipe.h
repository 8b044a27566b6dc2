#ifndef GOSM_POLICY_RECIPE_H
#define GOSM_POLICY_RECIPE_H

#include <gosm/statistics.h>

#include <limits>

namespace gosm::internal
{
  /** One way to solve a system. */
  struct Recipe
  {
    Method    method    = Method::direct;
    Precision precision = Precision::double_precision;
    /** The library of a direct solve. */
    DirectSolver solver = DirectSolver::automatic;
    /** Compression drops couplings below this. */
    double tolerance = 0;

    /** Whether it needs nothing but the matrix. */
    bool
    is_algebraic() const
    {
      return method == Method::direct || method == Method::compression;
    }

    bool
    operator==(const Recipe &other) const
    {
      return method == other.method && precision == other.precision &&
             solver == other.solver && tolerance == other.tolerance;
    }
  };

  /** A recipe is likely to solve whatever those before it in this list solve.
   */
  enum class Strength
  {
    model,
    model_in_double,
    loose,
    tight,
    exact_in_single,
    exact,
    /** The libraries choose their pivots more freely. */
    exact_by_library
  };

  /** What is going to be asked of a method. */
  struct Demand
  {
    /** In solves of one right-hand side. */
    double n_solves = 1;
    double digits   = 8;
    /** Before the SolverControl gives up. */
    double steps_allowed = std::numeric_limits<double>::infinity();
  };

  /** A recipe with its forecast, in the units of policy/costs.h. */
  struct Offer
  {
    double
    steps(const Demand &demand) const
    {
      return 1 + steps_per_digit * demand.digits;
    }

    double
    cost(const Demand &demand) const
    {
      return set_up + demand.n_solves * steps(demand) * step;
    }

    Recipe   recipe;
    Strength strength        = Strength::model;
    double   set_up          = 0;
    double   step            = 0;
    double   steps_per_digit = 0;
    /** At the peak, over all ranks. */
    double bytes = 0;
    bool   fits  = true;
  };
} // namespace gosm::internal

#endif
