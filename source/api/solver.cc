#include <gosm/preconditioner.h>
#include <gosm/solver.h>

#include <api/initialize.h>
#include <api/solver_core.h>
#include <api/sweep_order.h>

namespace gosm
{
  template <int dim>
  SchwarzBase<dim>::SchwarzBase(const AdditionalData<dim> &data)
    : additional_data(data)
    , implementation(std::make_unique<internal::SolverCore>())
  {}

  template <int dim>
  SchwarzBase<dim>::~SchwarzBase() = default;

  template <int dim>
  void
  SchwarzBase<dim>::set_up(const dealii::hp::MappingCollection<dim> &mappings,
                           const dealii::DoFHandler<dim>    &dof_handler,
                           const internal::SystemInput<dim> &input)
  {

    internal::initialize_on_mesh(
      *implementation, mappings, dof_handler, additional_data, input);
  }

  template <int dim>
  void
  SchwarzBase<dim>::set_wavenumber(const double wavenumber)
  {
    additional_data.wavenumber = wavenumber;
  }

  template <int dim>
  void
  SchwarzBase<dim>::set_additional_data(const AdditionalData<dim> &new_data)
  {
    additional_data = new_data;
  }

  template <int dim>
  const Statistics &
  SchwarzBase<dim>::statistics() const
  {
    return implementation->statistics();
  }

  template <int dim>
  std::vector<unsigned int>
  SchwarzBase<dim>::subdomain_ids() const
  {
    return implementation->subdomain_ids();
  }

  template <int dim>
  internal::SolverCore &
  SchwarzBase<dim>::core() const
  {
    return *implementation;
  }

  template <int dim>
  Solver<dim>::Solver(dealii::SolverControl &control,
                      const AdditionalData  &data)
    : SchwarzBase<dim>(data)
    , solver_control(control)
  {}

  template <int dim>
  Solver<dim>::Solver(dealii::SolverControl &control)
    : Solver(control, {})
  {}

  template <int dim>
  void
  Solver<dim>::solve_all(const std::vector<internal::VectorAccess> &solutions,
                         const std::vector<internal::VectorAccess> &rhs,
                         const Transposition transposition)
  {
    const dealii::LogStream::Prefix prefix("gosm");
    this->core().solve(solutions, rhs, transposition, solver_control);
  }

  template <int dim>
  void
  Solver<dim>::sweep(const std::vector<double>              &wavenumbers,
                     const std::function<void(std::size_t)> &solve_at,
                     const MPI_Comm                          communicator)
  {
    bool &reuses = this->additional_data.sweep.reuse_solutions;
    const internal::Communicator::ScopedFlag while_sweeping(reuses);
    unsigned int                             n_kept = 0;
    internal::visit_coarsely_first(wavenumbers, [&](const std::size_t index) {
      this->set_wavenumber(wavenumbers[index]);
      this->core().run_on_all_ranks(communicator, [&] { solve_at(index); });
      const unsigned int n = this->statistics().n_sweep_vectors;
      return n < std::exchange(n_kept, n);
    });
  }

  template <int dim>
  std::vector<double>
  Solver<dim>::study(const internal::VectorAccess &exact,
                     const internal::VectorAccess &rhs,
                     const ExchangeOptions        &exchange)
  {
    return this->core().study(exact, rhs, exchange, solver_control);
  }

  template <int dim>
  Preconditioner<dim>::Preconditioner(const AdditionalData &data)
    : SchwarzBase<dim>(data)
    , reduction(data.reduction)
    , max_steps(data.max_steps)
  {}

  template <int dim>
  void
  Preconditioner<dim>::set_additional_data(const AdditionalData &data)
  {
    SchwarzBase<dim>::set_additional_data(data);
    reduction = data.reduction;
    max_steps = data.max_steps;
  }

  template <int dim>
  void
  Preconditioner<dim>::apply(const internal::VectorAccess &dst,
                             const internal::VectorAccess &src,
                             const Transposition           transposition) const
  {
    this->core().precondition(dst, src, transposition, reduction, max_steps);
  }

  template class SchwarzBase<2>;
  template class SchwarzBase<3>;
  template class Solver<2>;
  template class Solver<3>;
  template class Preconditioner<2>;
  template class Preconditioner<3>;
} // namespace gosm
