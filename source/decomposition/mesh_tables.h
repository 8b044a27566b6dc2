#ifndef GOSM_DECOMPOSITION_MESH_TABLES_H
#define GOSM_DECOMPOSITION_MESH_TABLES_H

#include <base/sparse.h>

#include <array>

namespace gosm::internal
{
  /** The model equation behind impedances, splitting and coarse space. */
  enum class Equation
  {
    /** -Δu - κ² u, for each component. */
    helmholtz,
    maxwell,
    elasticity
  };

  enum class Status : std::uint8_t
  {
    free,
    /** A combination of other unknowns, or of none, by the constraints. */
    constrained,
    /** Its matrix row is diagonal, as apply_boundary_values() leaves it. */
    prescribed
  };

  /** What lies behind a face of a cell, or behind one child of that face. */
  struct FaceLink
  {
    static constexpr Index boundary   = no_index;
    static constexpr Index other_rank = no_index - 1;

    Index         neighbor;
    std::uint16_t face;
    /** The number of links of this face. */
    std::uint16_t n_parts;

    bool
    has_local_neighbor() const
    {
      return neighbor < other_rank;
    }
  };

  /**
   * The locally owned cells and their complex unknowns, as plain tables.
   * Unknowns are indices into the rank's Layout.
   */
  struct MeshTables
  {
    unsigned int dim      = 0;
    Equation     equation = Equation::helmholtz;

    /** The independent directions that a trace has at a point. */
    unsigned int n_polarizations = 1;
    /** Whether coefficients are point values, so that all ones is a constant.
     */
    bool is_nodal = true;
    /** Whether all cells are boxes along the axes. */
    bool is_cartesian = true;

    Ragged<Index>                      cell_unknowns;
    Ragged<FaceLink>                   links;
    std::vector<std::array<double, 3>> centers;
    /** The user's subdomain label of each cell, if has_labels. */
    std::vector<Index> labels;
    bool               has_labels = false;

    std::vector<Status> status;
    /** The vector component of each unknown, for nodal elements. */
    std::vector<std::uint8_t> component;
    /** A row for each unknown: the masters and weights of a constrained one. */
    Csr<Complex> constraints;

    Index
    n_cells() const
    {
      return cell_unknowns.size();
    }

    /** Call f(master, weight) for the free unknowns that make up @p unknown. */
    template <typename Function>
    void
    for_masters(const Index unknown, const Function &f) const
    {
      if (status[unknown] == Status::free)
        f(unknown, Complex(1));
      else
        constraints.for_row(unknown,
                            [&](const Index master, const Complex weight) {
                              if (status[master] == Status::free)
                                f(master, weight);
                            });
    }

    /** Call f(unknown) for the free unknowns of a cell, some more than once. */
    template <typename Function>
    void
    for_free_unknowns(const Index cell, const Function &f) const
    {
      for (const Index unknown : cell_unknowns[cell])
        for_masters(unknown, [&](const Index master, Complex) { f(master); });
    }
  };
} // namespace gosm::internal

#endif
