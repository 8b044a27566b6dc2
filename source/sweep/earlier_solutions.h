#ifndef GOSM_SWEEP_EARLIER_SOLUTIONS_H
#define GOSM_SWEEP_EARLIER_SOLUTIONS_H

#include <system/system.h>

namespace gosm::internal
{
  /**
   * An orthonormal basis of the solutions of a sweep, on the free unknowns and
   * with the ghosts. Once it is full, it forgets the older half of them.
   */
  class EarlierSolutions
  {
  public:
    /** Add the columns of @p x, and keep at most @p most. Collective. */
    void
    add(const System &system, const Vectors &x, Index most);

    Index
    size() const
    {
      return static_cast<Index>(coordinates.size());
    }

    View<const Complex>
    basis() const
    {
      return vectors.view().column_range(0, size());
    }

  private:
    /** Append the one column of @p solution, unless it is nothing new. */
    void
    append(Vectors solution, const Layout &layout);

    void
    keep_newest(Index count, const Layout &layout);

    Vectors vectors;
    /** Of each solution, in the basis as it was after adding that one. */
    std::vector<Vectors> coordinates;
  };
} // namespace gosm::internal

#endif
