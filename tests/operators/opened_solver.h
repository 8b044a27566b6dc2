#ifndef GOSM_TESTS_OPERATORS_OPENED_SOLVER_H
#define GOSM_TESTS_OPERATORS_OPENED_SOLVER_H

#include <api/solver_core.h>
#include <base/blas.h>
#include <schwarz/schwarz_method.h>
#include <support/problem.h>

#include <random>

namespace tests
{
  using gosm::internal::Vectors;
  using gosm::internal::Index;

  /** An initialised solver whose operators can be applied one by one. */
  template <int dim>
  class OpenedSolver : public gosm::Solver<dim>
  {
  public:
    OpenedSolver(dealii::SolverControl           &control,
                 const Problem<dim>              &problem,
                 const gosm::AdditionalData<dim> &data)
      : gosm::Solver<dim>(control, data)
    {
      problem.initialize(*this);
    }

    gosm::internal::SchwarzMethod &
    method() const
    {
      return *this->core().schwarz_method();
    }

    const gosm::internal::Skeleton &
    skeleton() const
    {
      return method().impedance.skeleton;
    }

    Vectors
    random_traces() const
    {
      std::mt19937 engine(this_rank() + 1);
      const auto   draw = [&] {
        return static_cast<double>(engine() % 2001) / 1000 - 1;
      };
      Vectors q(skeleton().n_traces(), 1);
      for (Index t = 0; t < q.rows(); ++t)
        {
          q(t).real(draw());
          q(t).imag(draw());
        }
      return q;
    }

    /** S q = q + 2 i z T B (A - i z BᵀTB)⁻¹ Bᵀ q. */
    Vectors
    scatter(Vectors q) const
    {
      Vectors u;
      Vectors t_u;
      method().local_problems.respond(u, q);
      method().impedance.vmult(t_u, u);
      add_scaled(q, Complex(0, 2) * method().z, t_u);
      return q;
    }

    Vectors
    exchange(const Vectors &q) const
    {
      Vectors result;
      method().exchange->vmult(result, q);
      return result;
    }

    /** In the T⁻¹ norm. */
    double
    distance(Vectors a, const Vectors &b) const
    {
      add_scaled(a, -1., b);
      return method().dual_norm(a);
    }
  };

  /** The paper's method on a few subdomains, with an exact exchange. */
  inline gosm::Options
  paper_options(const unsigned int n_subdomains)
  {
    gosm::Options options;
    options.use_preset(gosm::Preset::paper);
    options.n_subdomains       = n_subdomains;
    options.impedance.n_layers = 2;
    options.exchange.max_steps = 0;
    return options;
  }
} // namespace tests

#endif
