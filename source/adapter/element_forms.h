#ifndef GOSM_ADAPTER_ELEMENT_FORMS_H
#define GOSM_ADAPTER_ELEMENT_FORMS_H

#include <deal.II/hp/mapping_collection.h>

#include <adapter/cell_materials.h>
#include <decomposition/cell_forms.h>

namespace gosm::internal
{
  /**
   * The model equation's forms, through the user's elements and mappings. It
   * refers to its arguments later.
   */
  template <int dim>
  std::unique_ptr<CellForms>
  make_element_forms(const dealii::hp::MappingCollection<dim> &mappings,
                     const dealii::DoFHandler<dim>            &dof_handler,
                     CellMaterials                             materials,
                     const RawMesh                            &mesh,
                     const OwnedCells<dim>                    &cells);
} // namespace gosm::internal

#endif
