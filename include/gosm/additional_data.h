#ifndef GOSM_ADDITIONAL_DATA_H
#define GOSM_ADDITIONAL_DATA_H

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

#include <deal.II/lac/full_matrix.h>

#include <gosm/options.h>
#include <gosm/statistics.h>

#include <functional>

namespace gosm
{
  /**
   * Options, and the functions through which a program describes its cells.
   * These are called during initialize() only, for locally owned cells.
   */
  template <int dim>
  struct AdditionalData : Options
  {
    /** The cells that the functions below are given. */
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    /**
     * The wavenumber of a cell, from its centre or its material; in a lossy
     * medium the real part. If set, it replaces Options::wavenumber. The
     * equation's coefficient needs no such function: gosm reads it from the
     * matrix.
     */
    std::function<double(const Cell &)> local_wavenumber;

    /** The speeds of a cell. If set, it replaces Options::elasticity. */
    std::function<ElasticSpeeds(const Cell &)> local_elasticity;

    /**
     * A subdomain label for each cell, in place of the partitioner. Labels
     * need not be consecutive. A label that occurs on several ranks gives one
     * subdomain on each.
     */
    std::function<unsigned int(const Cell &)> subdomain_of_cell;

    /**
     * The impedance of another equation, as a layer: fill the sized and zeroed
     * matrix of a cell with a symmetric positive definite form, such as
     * stiffness + ω² mass, in the units of the system matrix. In the real
     * form only the entries between real parts are read.
     */
    std::function<void(const Cell &, dealii::FullMatrix<double> &)>
      cell_impedance;

    /**
     * The impedance of another equation, on faces: as cell_impedance, for the
     * face with the given number. The matrix has the size of the cell's, and
     * must be positive definite on the degrees of freedom of that face; other
     * entries are not read.
     */
    std::function<
      void(const Cell &, unsigned int, dealii::FullMatrix<double> &)>
      face_impedance;

    /** Called on every rank when a phase has ended, to show progress. */
    std::function<void(const PhaseStatistics &)> on_phase;

    /**
     * Whether the cell matrix callable, the functions of a cell above, and a
     * curved mapping with its manifolds may run in several threads at once,
     * each on another cell. Otherwise only the thread that calls initialize()
     * runs them.
     */
    bool callables_are_thread_safe = false;
  };
} // namespace gosm

#endif
