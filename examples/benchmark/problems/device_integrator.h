#ifndef GOSM_PROBLEMS_DEVICE_INTEGRATOR_H
#define GOSM_PROBLEMS_DEVICE_INTEGRATOR_H

#include <deal.II/dofs/dof_handler.h>

#include <deal.II/hp/fe_collection.h>

#include <deal.II/lac/vector.h>

#include "device_mesh.h"
#include "integral.h"

namespace gosm_problems
{
  /** What one cell adds to the system. */
  struct CellShare
  {
    /** ∫ p v · n over a face between this solid cell and a fluid one. */
    struct WetFace
    {
      std::vector<dealii::types::global_dof_index> fluid_dofs;
      dealii::FullMatrix<double>                   matrix;
    };

    std::vector<dealii::types::global_dof_index> dofs;
    dealii::FullMatrix<Complex>                  matrix;
    dealii::Vector<Complex>                      load;
    std::vector<WetFace>                         wet_faces;
  };

  /** Where a fluid and a solid are coupled, these are their elements' indices.
   */
  inline constexpr unsigned int fluid_element = 0;
  inline constexpr unsigned int solid_element = 1;

  /** Whether @p cell is solid, and has a fluid behind the @p face. */
  template <typename Cell>
  bool
  is_wet(const Cell &cell, const unsigned int face)
  {
    return cell->active_fe_index() == solid_element &&
           !cell->at_boundary(face) &&
           cell->neighbor(face)->active_fe_index() == fluid_element;
  }

  template <typename Cell>
  Site
  site_of_face(const Cell &cell, const unsigned int face)
  {
    const Position center = to_position(cell->face(face)->center());
    return {center, center, {}, cell->material_id(), cell->at_boundary(face)};
  }

  template <typename Cell>
  std::vector<dealii::types::global_dof_index>
  dofs_of(const Cell &cell)
  {
    std::vector<dealii::types::global_dof_index> dofs(
      cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    return dofs;
  }

  /** Integrates a Device cell by cell. Each thread needs a copy. */
  template <int dim>
  class DeviceIntegrator
  {
  public:
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    /** The arguments must outlive the integrator. */
    DeviceIntegrator(const Device                        &device,
                     const dealii::hp::FECollection<dim> &elements);

    DeviceIntegrator(const DeviceIntegrator &other)
      : DeviceIntegrator(other.device, other.elements)
    {}

    void
    integrate(const Cell &cell, CellShare &share);

  private:
    void
    add_volume(const Cell &cell, CellShare &share);

    void
    add_face(const Cell &cell, unsigned int face, CellShare &share);

    CellShare::WetFace
    wet_face(const Cell &cell, unsigned int face);

    /** The field as the equation of the region sees it. */
    Field
    own_part(const Site &site, const Field &u) const;

    const Device                        &device;
    const dealii::hp::FECollection<dim> &elements;
    const Symmetry                       symmetry;
    /** These two have an entry for each element. */
    std::vector<std::unique_ptr<dealii::FEValues<dim>>>     values;
    std::vector<std::unique_ptr<dealii::FEFaceValues<dim>>> face_values;
    Integral<dim>                                           integral;
  };
} // namespace gosm_problems

#endif
