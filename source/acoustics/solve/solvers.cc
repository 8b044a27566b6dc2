#include <deal.II/lac/affine_constraints.h>

#include <acoustics/fem/mesh_space.h>
#include <acoustics/solve/solvers.h>
#include <gosm/preconditioner.h>
#include <gosm/solver.h>

namespace acoustics
{
  namespace
  {
    // Up to these sizes, in 2D and in 3D, the factors of the whole matrix take
    // about two gigabytes.
    constexpr std::array<double, 2> most_factorised_unknowns{{2e6, 2.5e5}};

    template <int dim>
    void
    describe(gosm::AdditionalData<dim> &data,
             const Problem             &problem,
             const gosm::Options       &options)
    {
      static_cast<gosm::Options &>(data) = options;
      data.time_convention       = gosm::TimeConvention::minus_i_omega_t;
      data.accept_rounding_level = true;
      if (!problem.model.periodic_pairs.empty())
        data.condensation = gosm::Condensation::conjugate_transpose;
      if (problem.model.media.size() > 1 || problem.model.settings.table)
        data.local_wavenumber = [&problem](const auto &cell) {
          const unsigned int c = cell->active_cell_index();
          return problem.forms.wavenumber(c, problem.space->cells[c].centre)
            .real();
        };
      data.on_phase = [](const gosm::PhaseStatistics &phase) {
        if (phase.seconds > 2 && phase.phase != gosm::Phase::solve)
          say("  ", gosm::to_string(phase.phase), ": ", phase.seconds, " s");
      };
    }

    /** In a uniform medium, the wavenumber. */
    double
    typical_wavenumber(const Problem &problem, const double frequency)
    {
      return (2 * M_PI * frequency /
              problem.model.media.begin()->second.at(frequency).speed)
        .real();
    }

    template <int dim>
    void
    set_up(gosm::SchwarzBase<dim> &inverse, Problem &problem)
    {
      const auto &space = static_cast<const MeshSpace<dim> &>(*problem.space);
      const auto &partitioner = *space.zeros.get_partitioner();
      dealii::AffineConstraints<Complex> constraints;
      gosm::compatibility::reinit_constraints(
        constraints,
        space.dof_handler.locally_owned_dofs(),
        dealii::DoFTools::extract_locally_relevant_dofs(space.dof_handler));
      for (unsigned int dof = 0; dof < space.n_local; ++dof)
        if (problem.constraints.is_fixed[dof] ||
            problem.constraints.ties.count(dof) != 0)
          {
            constraints.add_line(partitioner.local_to_global(dof));
            for (const auto &[other, weight] : problem.constraints.row(dof))
              constraints.add_entry(partitioner.local_to_global(dof),
                                    partitioner.local_to_global(other),
                                    weight);
          }
      constraints.close();

      inverse.set_wavenumber(typical_wavenumber(problem, problem.frequency));
      inverse.initialize(*space.geometry.mapping,
                         space.dof_handler,
                         constraints,
                         [&](const typename MeshSpace<dim>::Iterator &cell,
                             dealii::FullMatrix<Complex>             &matrix) {
                           problem.forms.add_cell_matrix(
                             cell->active_cell_index(), &matrix(0, 0));
                         });
    }

    template <int dim>
    class SolverIn : public Solver
    {
    public:
      SolverIn(Problem               &problem,
               const gosm::Options   &options,
               dealii::SolverControl &control)
        : problem(problem)
        , solver(control, {})
      {
        gosm::AdditionalData<dim> data;
        describe(data, problem, options);
        solver.set_additional_data(data);
      }

      void
      initialize() override
      {
        set_up(solver, problem);
      }

      std::vector<unsigned int>
      subdomain_ids() const override
      {
        return solver.subdomain_ids();
      }

      void
      solve(std::vector<Field>       &solutions,
            const std::vector<Field> &sides) override
      {
        solver.solve(solutions, sides);
      }

      void
      sweep(const std::vector<double>              &frequencies,
            const std::function<void(std::size_t)> &solve_at) override
      {
        std::vector<double> wavenumbers = frequencies;
        for (double &value : wavenumbers)
          value = typical_wavenumber(problem, value);
        solver.sweep(wavenumbers, solve_at);
      }

      const gosm::Statistics &
      statistics() const override
      {
        return solver.statistics();
      }

    private:
      Problem          &problem;
      gosm::Solver<dim> solver;
    };

    template <int dim>
    class PreconditionerIn : public Preconditioner
    {
    public:
      PreconditionerIn(Problem &problem, const gosm::Options &options)
        : problem(problem)
        , preconditioner(typename gosm::Preconditioner<dim>::AdditionalData())
      {
        typename gosm::Preconditioner<dim>::AdditionalData data;
        describe<dim>(data, problem, options);
        data.sweep.reuse_solutions = false;
        data.reduction             = 1e-3;
        data.max_steps             = 100;
        if (data.n_subdomains == 0 && data.allow_direct_solve &&
            data.method == gosm::IterativeMethod::automatic &&
            problem.space->zeros.size() < most_factorised_unknowns[dim - 2])
          data.n_subdomains = 1;
        is_direct = data.n_subdomains == 1;
        preconditioner.set_additional_data(data);
      }

      void
      initialize() override
      {
        set_up(preconditioner, problem);
      }

      std::vector<unsigned int>
      subdomain_ids() const override
      {
        return preconditioner.subdomain_ids();
      }

      void
      vmult(Field &dst, const Field &src) const override
      {
        preconditioner.vmult(dst, src);
      }

    private:
      Problem                  &problem;
      gosm::Preconditioner<dim> preconditioner;
    };
  } // namespace

  std::unique_ptr<Solver>
  Solver::make(Problem               &problem,
               const gosm::Options   &options,
               dealii::SolverControl &control)
  {
    if (problem.space->dimension == 2)
      return std::make_unique<SolverIn<2>>(problem, options, control);
    return std::make_unique<SolverIn<3>>(problem, options, control);
  }

  std::unique_ptr<Preconditioner>
  Preconditioner::make(Problem &problem, const gosm::Options &options)
  {
    if (problem.space->dimension == 2)
      return std::make_unique<PreconditionerIn<2>>(problem, options);
    return std::make_unique<PreconditionerIn<3>>(problem, options);
  }
} // namespace acoustics
