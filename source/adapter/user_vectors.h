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
     * row. A system that @p is_real, but not a real form, takes any vector. */
    UserVectors(const Communicator     &communicator,
                std::unique_ptr<DofMap> dofs,
                std::vector<double>     imaginary_row_factor,
                bool                    is_real);

    /** Vectors are conjugated as they pass, so that Aᴴ becomes Aᵀ. */
    Transposition transposition = Transposition::none;

    /** Throw unless the vector has the system's type and layout. */
    void
    check_layout(const VectorAccess &vector, Role role) const;

    /** Read the owned unknowns, and check their values. Collective. */
    void
    read(const VectorAccess &vector, Role role, Complex *values) const;

    /** It may change the @p values. Collective. */
    void
    write(Complex *values, const VectorAccess &vector) const;

  private:
    bool
    is_copy_on_each_rank(const VectorAccess &vector) const
    {
      return vector.replicated && comm.size() > 1;
    }

    /** The user's imaginary part of an unknown, over ours. */
    double
    imaginary_scale(Index unknown, Role role) const;

    std::vector<Dof>
    all_dofs() const;

    const Communicator     &comm;
    std::unique_ptr<DofMap> dofs;
    std::vector<double>     imaginary_row_factor;
    const bool              is_real;
  };
} // namespace gosm::internal

#endif
