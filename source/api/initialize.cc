#include <gosm/internal/compatibility.h>

#include <adapter/cell_store.h>
#include <adapter/elements.h>
#include <adapter/read_problem.h>
#include <api/initialize.h>
#include <api/parameters.h>
#include <base/fail.h>
#include <base/fingerprint.h>
#include <policy/policy.h>

namespace gosm::internal
{
  namespace
  {
    /** @p besides is the fingerprint of what else must be the same. */
    void
    check_on_all_ranks(const Options      &options,
                       const std::uint64_t besides,
                       const Communicator &comm)
    {
      options.validate();
      if (comm.size() > 1 &&
          !comm.is_same_everywhere(
            Fingerprint().add(fingerprint(options)).add(besides).value()))
        fail(Cause::invalid_option,
             "The options differ between the ranks. Pass the same on all; "
             "n_subdomains counts over all ranks, and a varying wavenumber "
             "goes into local_wavenumber.");
    }

    /** The options as the callables imply them, checked on all ranks. */
    template <int dim>
    Options
    effective_options(const AdditionalData<dim> &data,
                      const SystemInput<dim>    &input,
                      const Communicator        &comm)
    {
      Options options = static_cast<const Options &>(data);
      if (data.local_wavenumber && options.wavenumber == 0)
        options.wavenumber = 1;
      // To describe another equation is not to choose a method.
      if (data.cell_impedance && allows_fallback(options))
        options.fallback = Toggle::on;
      if (data.cell_impedance)
        options.impedance.kind = ImpedanceKind::layer;
      if (data.face_impedance && options.impedance.kind == ImpedanceKind::layer)
        fail(Cause::invalid_option,
             "face_impedance contradicts cell_impedance and the layer "
             "impedance. Give one impedance only.");

      Fingerprint hash;
      for (const bool is_set : {input.is_real,
                                bool(data.subdomain_of_cell),
                                bool(data.local_elasticity),
                                bool(data.face_impedance),
                                bool(input.assembled.read_row)})
        hash.add(is_set);
      check_on_all_ranks(options, hash.value(), comm);
      return options;
    }
  } // namespace

  template <int dim>
  void
  initialize_on_mesh(SolverCore                               &core,
                     const dealii::hp::MappingCollection<dim> &mappings,
                     const dealii::DoFHandler<dim>            &dof_handler,
                     const AdditionalData<dim>                &data,
                     const SystemInput<dim>                   &given)
  {
    SystemInput<dim>     input = given;
    std::vector<Pairing> pairings;
    core.initialize(
      dof_handler.get_fe_collection().size() > 0 ?
        compatibility::communicator_of(dof_handler.get_triangulation()) :
        MPI_COMM_SELF,
      [&](const Communicator &comm) {
        if (comm.any(input.store != nullptr) && input.store == nullptr)
          fail(Cause::invalid_input,
               "Only some ranks have passed CellMatrices. Pass them on all, "
               "even on a rank that owns no cell.");
        if (input.store != nullptr)
          input.store->complete(input, dof_handler, comm);
        return effective_options(data, input, comm);
      },
      [&] {
        return (pairings = possible_pairings(dof_handler, data, input.is_real))
          .size();
      },
      [&](const Communicator &comm, const std::size_t reading) {
        return read_problem(
          comm, mappings, dof_handler, data, input, pairings[reading]);
      },
      data.on_phase);
  }

  void
  initialize_on_matrix(SolverCore             &core,
                       const MPI_Comm          communicator,
                       const AssembledInput   &matrix,
                       const bool              is_real,
                       const dealii::IndexSet &owned,
                       const Options          &options)
  {
    core.initialize(
      communicator,
      [&](const Communicator &comm) {
        check_on_all_ranks(options, matrix.n_rows, comm);
        return options;
      },
      [] { return 1; },
      [&](const Communicator &comm, std::size_t) {
        return read_problem(comm, matrix, is_real, owned);
      },
      {});
  }

  template void
  initialize_on_mesh(SolverCore &,
                     const dealii::hp::MappingCollection<2> &,
                     const dealii::DoFHandler<2> &,
                     const AdditionalData<2> &,
                     const SystemInput<2> &);
  template void
  initialize_on_mesh(SolverCore &,
                     const dealii::hp::MappingCollection<3> &,
                     const dealii::DoFHandler<3> &,
                     const AdditionalData<3> &,
                     const SystemInput<3> &);
} // namespace gosm::internal
