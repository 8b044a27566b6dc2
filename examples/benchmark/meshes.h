#ifndef GOSM_BENCHMARK_MESHES_H
#define GOSM_BENCHMARK_MESHES_H

#include <deal.II/grid/tria.h>

#include <memory>

#include "case.h"

namespace benchmark
{
  /** The boundary id of the sound-hard obstacle. All other walls absorb. */
  constexpr dealii::types::boundary_id obstacle_id = 1;

  /** Its radius, as a part of the cube's side. It lies at the centre. */
  constexpr double obstacle_radius = 0.2;

  /** The material id of the cells in ProblemKind::ball. */
  constexpr dealii::types::material_id ball_id = 1;

  inline Material
  material_of(const ProblemKind &kind, const dealii::types::material_id id)
  {
    return id == ball_id ? kind.ball.value_or(Material()) : Material();
  }

  /** The mesh of @p job on MPI_COMM_WORLD, with cells of size 1. Collective. */
  template <int dim>
  std::unique_ptr<dealii::Triangulation<dim>>
  make_mesh(const Case &job);
} // namespace benchmark

#endif
