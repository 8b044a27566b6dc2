#ifndef GOSM_PROBLEMS_DISCRETIZATION_H
#define GOSM_PROBLEMS_DISCRETIZATION_H

#include <deal.II/hp/fe_collection.h>
#include <deal.II/hp/mapping_collection.h>

#include <gosm/additional_data.h>

#include "linear_system.h"

#include <memory>

namespace gosm_problems
{
  template <int dim>
  class Integrator;

  /** The mesh, unknowns, constraints and cell matrices of a Model. */
  template <int dim>
  class Discretization
  {
  public:
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    Discretization(const Model &model, MPI_Comm communicator);
    Discretization(const Discretization &) = delete;
    Discretization &
    operator=(const Discretization &) = delete;
    ~Discretization();

    /** Number the unknowns and integrate, for the mesh and model as they are.
     */
    void
    discretize();

    /** Refine the selected cells; discretize() has to follow. */
    void
    refine(const std::function<bool(const Position &)> &selects);

    Position
    center(const Cell &cell) const;

    /** What a user who knows the model tells gosm. */
    gosm::AdditionalData<dim>
    data(const gosm::Options &options) const;

    /** Stiffness + |κ|² mass, for AdditionalData::cell_impedance. */
    void
    cell_impedance(const Cell &cell, dealii::FullMatrix<double> &result) const;

    /** The absorbing wall's matrix, for AdditionalData::face_impedance. */
    void
    face_impedance(const Cell                 &cell,
                   unsigned int                face,
                   dealii::FullMatrix<double> &result) const;

    /** The L² distance to the plane wave. Collective. */
    double
    plane_wave_error(std::vector<Complex> solution) const;

    Model                                       model;
    std::unique_ptr<dealii::Triangulation<dim>> mesh;
    dealii::hp::MappingCollection<dim>          mappings;
    dealii::DoFHandler<dim>                     dof_handler;
    Contributions                               contributions;

  private:
    /** Where a cell's degree of freedom lies in the complex element. */
    struct Slot
    {
      unsigned int index;
      bool         is_imaginary;
    };

    void
    add_element(bool is_simplex, unsigned int degree);

    void
    distribute_dofs();

    void
    make_constraints();

    std::map<Dof, Complex>
    wall_values() const;

    CellSystem
    integrate(const Cell &cell) const;

    void
    copy_impedance(const Cell                        &cell,
                   const dealii::FullMatrix<Complex> &form,
                   dealii::FullMatrix<double>        &result) const;

    dealii::hp::FECollection<dim> complex_elements;
    dealii::hp::FECollection<dim> elements;
    /** These two have an entry for each element. */
    std::vector<std::vector<Slot>>                slots;
    std::vector<std::unique_ptr<Integrator<dim>>> integrators;
  };
} // namespace gosm_problems

#endif
