#ifndef GOSM_INTERNAL_COMPATIBILITY_H
#define GOSM_INTERNAL_COMPATIBILITY_H

#include <deal.II/base/config.h>

#if DEAL_II_VERSION_GTE(9, 7, 0)
#  include <deal.II/base/enable_observer_pointer.h>
#else
#  include <deal.II/base/subscriptor.h>
#endif
#if DEAL_II_VERSION_GTE(9, 5, 0)
#  include <deal.II/base/kokkos.h>
#endif
#include <deal.II/base/types.h>

// All that gosm, its examples and its tests do differently from one version of
// deal.II to the next. source/cmake/deal_ii.cmake does the same for the build.

/// @cond
namespace gosm::compatibility
{
  /** The base of objects that deal.II's observing pointers may point to. */
#if DEAL_II_VERSION_GTE(9, 7, 0)
  using Observable = dealii::EnableObserverPointer;
#else
  using Observable = dealii::Subscriptor;
#endif

  /** Whether FE_NedelecSZ is right on a mesh with hanging nodes. */
  constexpr bool nedelec_sz_has_hanging_nodes = DEAL_II_VERSION_GTE(9, 6, 0);

  /**
   * Whether FE_Nedelec above the lowest order is right on edges and faces in
   * non-standard orientation (dealii/dealii#17755).
   */
  constexpr bool nedelec_has_all_orientations = DEAL_II_VERSION_GTE(9, 7, 0);


  /**
   * Call this before Tpetra is used. If Tpetra started Kokkos, it would end it
   * at exit only after deal.II's vector pools, which Kokkos then clears, are
   * gone.
   */
  inline void
  start_kokkos()
  {
#if DEAL_II_VERSION_GTE(9, 5, 0)
    dealii::internal::ensure_kokkos_initialized();
#endif
  }

  /** The communicator of a triangulation or a DoFHandler. */
  template <typename Mesh>
  auto
  communicator_of(const Mesh &mesh)
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    return mesh.get_mpi_communicator();
#else
    return mesh.get_communicator();
#endif
  }

  /** Empty AffineConstraints, and size them for this rank's unknowns. */
  template <typename Constraints, typename IndexSet>
  void
  reinit_constraints(Constraints                     &constraints,
                     [[maybe_unused]] const IndexSet &owned,
                     const IndexSet                  &relevant)
  {
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constraints.reinit(owned, relevant);
#else
    constraints.clear();
    constraints.reinit(relevant);
#endif
  }

  template <typename CellIterator>
  bool
  line_is_standard(const CellIterator &cell, const unsigned int line)
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    return cell->line_orientation(line) ==
           dealii::numbers::default_geometric_orientation;
#else
    return cell->line_orientation(line);
#endif
  }

  /** The Gauss rule on a reference cell of dimension @p dim. */
  template <int dim, typename ReferenceCell>
  auto
  gauss_rule(const ReferenceCell &shape, const unsigned int n_points_1d)
  {
#if DEAL_II_VERSION_GTE(9, 8, 0)
    return shape.get_gauss_type_quadrature(n_points_1d);
#else
    return shape.template get_gauss_type_quadrature<dim>(n_points_1d);
#endif
  }
} // namespace gosm::compatibility
/// @endcond

#endif
