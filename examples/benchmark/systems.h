#ifndef GOSM_BENCHMARK_SYSTEMS_H
#define GOSM_BENCHMARK_SYSTEMS_H

#include <deal.II/lac/affine_constraints.h>

#include <gosm/additional_data.h>

#include "trial.h"

namespace benchmark
{
  /**
   * Assemble the problem on one rank and keep it in the folder @p cache, unless
   * it is there. Returns the number of unknowns. Collective.
   */
  std::size_t
  store_system(const Problem &problem, const std::string &cache);

  /** What store_system() has kept. */
  struct StoredSystem
  {
    StoredSystem() = default;

    StoredSystem(const Problem &problem, const std::string &cache);

    dealii::SparsityPattern pattern;
    Matrix                  matrix;
    Vector                  rhs;
    /** The factors on the rows that make the matrix symmetric; none if none do.
     */
    dealii::Vector<double> symmetrizing_factors;
  };

  /** A system with its mesh, as a user's program hands it to gosm. */
  template <int dim>
  struct MeshedSystem
  {
    /** Keeps alive what the other members refer to. */
    std::shared_ptr<const void> owner;

    const dealii::DoFHandler<dim>            &dof_handler;
    const dealii::AffineConstraints<Complex> &constraints;
    const Matrix                             &matrix;
    const Vector                             &rhs;
    gosm::AdditionalData<dim>                 data;
    /** Makes the matrices of this rank's cells, by active cell index. */
    std::function<std::vector<dealii::FullMatrix<Complex>>()> cell_matrices;
  };

  /** The mesh is divided among all ranks, and each has the whole matrix.
   * Collective. */
  template <int dim>
  MeshedSystem<dim>
  meshed_system(const Problem &problem, const std::string &cache);
} // namespace benchmark

#endif
