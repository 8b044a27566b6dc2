#ifndef GOSM_ADAPTER_DOF_MAP_H
#define GOSM_ADAPTER_DOF_MAP_H

#include <gosm/internal/vector_access.h>

#include <adapter/raw_mesh.h>
#include <parallel/layout.h>

namespace gosm::internal
{
  /** Where one of the user's degrees of freedom lies among our unknowns. */
  struct Location
  {
    Index unknown;
    bool  is_imaginary;
  };

  /**
   * The map from the user's degrees of freedom to complex unknowns: one each
   * for a complex system, two each in the real form. It is built in two stages,
   * as the foreign indices that matter are known only once the matrix has been
   * read.
   */
  class DofMap
  {
  public:
    /** Number the locally owned degrees of freedom. */
    explicit DofMap(const RawMesh &mesh);

    /** Number the @p foreign ones too, and return the layout. Collective. */
    std::unique_ptr<Layout>
    add_ghosts(const Communicator &communicator, std::vector<Dof> foreign);

    bool
    owns(const Dof dof) const
    {
      return is_contiguous ? dof - first_owned < location_of_owned.size() :
                             owned.is_element(dof);
    }

    Location
    locate(const Dof dof) const
    {
      const Index code = owns(dof) ?
                           location_of_owned[owned_position(dof)] :
                           location_of_foreign[position_in(foreign_dofs, dof)];
      return {code / 2, code % 2 == 1};
    }

    /** Whether each degree of freedom is owned, and is its own unknown. */
    bool
    is_identity() const
    {
      return !real_form && owns_all();
    }

    bool
    owns_all() const
    {
      return location_of_owned.size() == n_dofs;
    }

    Index
    n_owned_unknowns() const
    {
      return static_cast<Index>(real_dofs.size());
    }

    Dof              n_dofs;
    bool             real_form;
    dealii::IndexSet owned;
    /** The degrees of freedom of each owned unknown. */
    std::vector<Dof> real_dofs;
    std::vector<Dof> imaginary_dofs;

  private:
    Index
    owned_position(const Dof dof) const
    {
      return static_cast<Index>(is_contiguous ? dof - first_owned :
                                                owned.index_within_set(dof));
    }

    bool is_contiguous;
    Dof  first_owned;
    // Twice the unknown, plus one for an imaginary part.
    std::vector<Index> location_of_owned;
    std::vector<Dof>   foreign_dofs;
    std::vector<Index> location_of_foreign;
  };
} // namespace gosm::internal

#endif
