#ifndef GOSM_DECOMPOSITION_DECOMPOSITION_H
#define GOSM_DECOMPOSITION_DECOMPOSITION_H

#include <decomposition/cell_forms.h>
#include <decomposition/partition.h>
#include <decomposition/skeleton.h>
#include <direct/sparse_factors.h>

#include <optional>

namespace gosm::internal
{
  /** How subdomains meet. */
  enum class Arrangement
  {
    irregular,
    /** Boxes of one lattice, some of them cut by the border between ranks. */
    cut_lattice,
    /** No corner of one lies in the middle of a face or an edge of another. */
    grid
  };

  /** Where a subdomain has traces. */
  enum class Traces
  {
    on_interfaces,
    on_whole_boundary
  };

  /** This rank's subdomains and their skeleton. It outlasts a change of matrix.
   */
  struct Decomposition
  {
    Decomposition() = default;

    /** Collective. */
    Decomposition(const Layout     &unknowns,
                  const MeshTables &mesh,
                  CellForms        &forms,
                  const Partition  &partition,
                  Traces            traces);

    Index
    n_local() const
    {
      return static_cast<Index>(subdomains.size());
    }

    /**
     * The faces on which subdomain @p j has its traces. The @p numbering must
     * hold its traces and nothing else.
     */
    std::vector<FacePart>
    trace_faces(Index             j,
                const MeshTables &mesh,
                CellForms        &forms,
                LocalNumbering   &numbering) const;

    /** Collective. */
    Arrangement
    arrangement() const;

    /** Whether they are the boxes of a lattice, cut by the ranks' borders. */
    bool follows_lattice = false;

    std::vector<Subdomain> subdomains;
    std::vector<Index>     subdomain_of_cell;
    /** For each unknown of a subdomain, the mean of its cells' centres. */
    std::vector<Coordinates> coordinates;
    /** The ranges of the ranks in the numbering of all subdomains. */
    std::vector<GlobalIndex> offsets;
    GlobalIndex              first_subdomain = 0;
    /** Always there once the constructor has returned. */
    std::optional<Skeleton> skeleton;
  };


} // namespace gosm::internal

#endif
