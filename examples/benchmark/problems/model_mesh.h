#ifndef GOSM_PROBLEMS_MODEL_MESH_H
#define GOSM_PROBLEMS_MODEL_MESH_H

#include <deal.II/grid/tria.h>

#include "model.h"

#include <memory>

namespace gosm_problems
{
  template <int dim>
  Position
  position_of(const dealii::Point<dim> &point, const Model &model)
  {
    Position position{};
    for (unsigned int d = 0; d < dim; ++d)
      position[d] = point[d] / (model.length * model.stretch[d]);
    return position;
  }

  /** The model's mesh. A boundary id is an index into Model::walls. */
  template <int dim>
  std::unique_ptr<dealii::Triangulation<dim>>
  make_mesh(const Model &model, MPI_Comm communicator);

  template <int dim>
  void
  refine_where(dealii::Triangulation<dim>                  &mesh,
               const Model                                 &model,
               const std::function<bool(const Position &)> &selects);
} // namespace gosm_problems

#endif
