#ifndef GOSM_PROBLEMS_DEVICE_SYSTEM_H
#define GOSM_PROBLEMS_DEVICE_SYSTEM_H

#include <deal.II/hp/fe_collection.h>

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <gosm/additional_data.h>

#include <memory>

#include "device.h"

namespace gosm_problems
{
  /** All that a user's program holds for a Device, in full on every rank. */
  template <int dim>
  class DeviceSystem
  {
  public:
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    /**
     * Makes the mesh, the unknowns and the constraints. Gmsh's meshes are kept
     * in the folder @p cache. Collective.
     */
    DeviceSystem(const Device      &device,
                 const std::string &cache,
                 MPI_Comm           communicator);

    /** Fill the pattern, the matrix and the right-hand side, in threads. */
    void
    assemble();

    /**
     * The matrices of this rank's cells, by active cell index. Throws if fluid
     * and solid are coupled, since such matrices do not hold that coupling.
     */
    std::vector<dealii::FullMatrix<Complex>>
    cell_matrices() const;

    /** Default options, with the wavenumbers and speeds of the materials. */
    gosm::AdditionalData<dim>
    data() const;

    /** The name of an unknown's field. */
    const std::string &
    field_of(const dealii::types::global_dof_index dof) const
    {
      return device.fields[components[dof]];
    }

    /** The factors on the rows that make the matrix symmetric; none if none do.
     */
    dealii::Vector<double>
    symmetrizing_factors() const;

    const Device                                      device;
    const std::unique_ptr<dealii::Triangulation<dim>> mesh;
    dealii::DoFHandler<dim>                           dof_handler;
    dealii::AffineConstraints<Complex>                constraints;
    dealii::SparsityPattern                           pattern;
    dealii::SparseMatrix<Complex>                     matrix;
    dealii::Vector<Complex>                           rhs;

    /** For each unknown its component; of an edge element, the first. */
    std::vector<unsigned int> components;
    /** For each unknown, the first of the device's regions that it touches. */
    std::vector<unsigned int> regions;

  private:
    void
    label_unknowns();

    void
    make_constraints();

    void
    make_pattern();
  };
} // namespace gosm_problems

#endif
