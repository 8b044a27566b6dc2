#ifndef GOSM_ADAPTER_USER_VECTORS_H
#define GOSM_ADAPTER_USER_VECTORS_H

#include <adapter/dof_map.h>

namespace gosm::internal
{
  /** Checks the user's vectors, and copies them to and from complex columns. */
  class UserVectors
  {
  public:
    enum class Role
    {
      solution,
      right_hand_side
    };

    /** @p imaginary_row_factor holds, in the real form, the factor s of each
     * row. */
    UserVectors(const Communicator     &communicator,
                std::unique_ptr<DofMap> dofs,
                std::vector<double>     imaginary_row_factor);

    /** Throw unless the vector has the system's type and layout. */
    void
    check_layout(const VectorAccess &vector, Role role) const;

    /** Read the owned unknowns, and check their values. Collective. */
    void
    read(const VectorAccess &vector, Role role, Complex *values) const;

    /** Collective. */
    void
    write(const Complex *values, const VectorAccess &vector) const;

  private:
    bool
    is_copy_on_each_rank(const VectorAccess &vector) const
    {
      return vector.replicated && comm.size() > 1;
    }

    std::vector<Dof>
    all_dofs() const;

    const Communicator     &comm;
    std::unique_ptr<DofMap> dofs;
    std::vector<double>     imaginary_row_factor;
  };
} // namespace gosm::internal

#endif
