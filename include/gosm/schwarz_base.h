#ifndef GOSM_SCHWARZ_BASE_H
#define GOSM_SCHWARZ_BASE_H

#include <deal.II/fe/mapping.h>

#include <deal.II/hp/mapping_collection.h>

#include <gosm/additional_data.h>
#include <gosm/cell_matrices.h>
#include <gosm/exceptions.h>
#include <gosm/internal/compatibility.h>
#include <gosm/internal/system_input.h>
#include <gosm/internal/vector_access.h>
#include <gosm/statistics.h>

#include <memory>
#include <vector>

namespace gosm
{
  /// @cond
  namespace internal
  {
    class SolverCore;
  }
  /// @endcond

  /** The set-up that Solver and Preconditioner have in common. */
  template <int dim>
  class SchwarzBase : public compatibility::Observable
  {
  public:
    SchwarzBase(const SchwarzBase &) = delete;
    SchwarzBase &
    operator=(const SchwarzBase &) = delete;

    /** Collective, since it frees communicators. */
    ~SchwarzBase() override;

    /**
     * Decompose the mesh and factorise the local and coarse problems.
     * Collective over the triangulation's communicator. No argument is
     * referred to afterwards.
     *
     * The @p system is one of:
     * - a complex `SparseMatrix`;
     * - a real `SparseMatrix`, `BlockSparseMatrix`, Trilinos or PETSc matrix of
     *   an `FESystem` whose first half of components is the real part, and
     *   whose second half is the imaginary part;
     * - a real matrix that has no imaginary part: see Options::real_form;
     * - the CellMatrices that the loop of the assembly has filled;
     * - a callable `void(const active_cell_iterator &, FullMatrix<Number> &)`
     *   that fills the sized and zeroed matrix of a locally owned cell, with
     *   `Number` either `std::complex<double>` or, for a real matrix, `double`.
     *   It may be called several times for a cell, in no particular order.
     *   An `auto` matrix argument counts as complex.
     *
     * A matrix must have been assembled with the closed @p constraints. In any
     * case their inhomogeneities belong in the right-hand side, where
     * `AffineConstraints::distribute_local_to_global` puts them.
     *
     * Call it again for a new matrix or a new mesh. If cells, unknowns and
     * constraints are unchanged, partition, numbering and orderings are kept.
     */
    template <typename Number, typename System>
    void
    initialize(const dealii::DoFHandler<dim>           &dof_handler,
               const dealii::AffineConstraints<Number> &constraints,
               System                                 &&system)
    {
      initialize(
        dealii::hp::MappingCollection<dim>(), dof_handler, constraints, system);
    }

    /** The same, with the impedances assembled through @p mapping. */
    template <typename Number, typename System>
    void
    initialize(const dealii::Mapping<dim>              &mapping,
               const dealii::DoFHandler<dim>           &dof_handler,
               const dealii::AffineConstraints<Number> &constraints,
               System                                 &&system)
    {
      initialize(dealii::hp::MappingCollection<dim>(mapping),
                 dof_handler,
                 constraints,
                 system);
    }

    /** The same, with one mapping for each element of an hp collection. */
    template <typename Number, typename System>
    void
    initialize(const dealii::hp::MappingCollection<dim> &mappings,
               const dealii::DoFHandler<dim>            &dof_handler,
               const dealii::AffineConstraints<Number>  &constraints,
               System                                  &&system)
    {
      set_up(mappings,
             dof_handler,
             internal::make_system_input<dim>(constraints, system));
    }

    /** Change the wavenumber for the next initialize(), as in a sweep. */
    void
    set_wavenumber(double wavenumber);

    /** Change all options for the next initialize(). */
    void
    set_additional_data(const AdditionalData<dim> &new_data);

    /** Sizes, steps, times and memory of the last initialize() and solve. */
    const Statistics &
    statistics() const;

    /**
     * The subdomain of each cell, numbered over all ranks and indexed by
     * `active_cell_index()`; `numbers::invalid_unsigned_int` for cells that
     * are not locally owned.
     */
    std::vector<unsigned int>
    subdomain_ids() const;

  protected:
    /** Store @p data; initialize() checks it. */
    explicit SchwarzBase(const AdditionalData<dim> &data);

    /** What initialize() has built, without the types of mesh and vectors. */
    internal::SolverCore &
    core() const;

    /** The options for the next initialize(). */
    AdditionalData<dim> additional_data;

  private:
    void
    set_up(const dealii::hp::MappingCollection<dim> &mappings,
           const dealii::DoFHandler<dim>            &dof_handler,
           const internal::SystemInput<dim>         &input);

    std::unique_ptr<internal::SolverCore> implementation;
  };
} // namespace gosm

#endif
