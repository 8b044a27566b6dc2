#ifndef GOSM_ACOUSTICS_MESH_SPACE_H
#define GOSM_ACOUSTICS_MESH_SPACE_H

#include <deal.II/fe/fe_values.h>

#include <acoustics/fem/geometry.h>
#include <acoustics/fem/space.h>

namespace acoustics
{
  /** The Space in one dimension, with deal.II's objects. */
  template <int dim>
  class MeshSpace : public Space
  {
  public:
    using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

    /** The cells of @p mesh from the number @p first_phantom on are phantoms.
     */
    MeshSpace(const Model &model, const Mesh &mesh, std::size_t first_phantom);

    const Rule &
    rule(unsigned int cell) override;

    const Rule &
    samples(unsigned int cell) override;

    Position
    node(unsigned int cell, unsigned int shape) const override;

    std::map<Position, Probe>
    probes(const std::vector<Coordinates> &positions) const override;

    const Model                                            &model;
    const Geometry<dim>                                     geometry;
    const std::unique_ptr<const dealii::FiniteElement<dim>> fe;
    dealii::DoFHandler<dim>                                 dof_handler;

  private:
    void
    list_cells(std::size_t first_phantom);

    void
    list_faces();

    void
    fill(Rule                            &result,
         const dealii::FEValuesBase<dim> &values,
         const std::vector<unsigned int> &shapes) const;

    std::vector<Iterator>     iterators;
    std::vector<unsigned int> all_shapes;
    dealii::FEValues<dim>     gauss_values;
    dealii::FEValues<dim>     sample_values;
    Rule                      latest;
  };
} // namespace acoustics

#endif
