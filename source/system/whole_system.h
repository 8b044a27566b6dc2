#ifndef GOSM_SYSTEM_WHOLE_SYSTEM_H
#define GOSM_SYSTEM_WHOLE_SYSTEM_H

#include <direct/sparse_factors.h>
#include <system/problem.h>

namespace gosm::internal
{
  /**
   * A System with one block on each rank, which needs no mesh. An entry between
   * two ranks' unknowns lies on the higher rank, and so beside its mirror
   * image. The owned unknowns are those of the source; there may be more
   * ghosts.
   */
  struct WholeSystem : System
  {
    explicit WholeSystem(std::shared_ptr<const Layout> its_layout)
      : System(*its_layout, 1)
      , own_layout(std::move(its_layout))
    {}

    const SquareMatrix &
    matrix() const
    {
      return blocks[0];
    }

    const std::shared_ptr<const Layout> own_layout;
  };

  /** From the user's rows or cell matrices. Collective, like the next two. */
  std::unique_ptr<WholeSystem>
  make_whole_system(const Problem &problem, const MemoryBudget &budget);

  /** The sum of the blocks of a @p system, without its fixed columns. */
  std::unique_ptr<WholeSystem>
  make_whole_system(const System &system, const MemoryBudget &budget);

  /** For each owned unknown, the mean of its cells' centres; none without a
   * mesh. */
  std::vector<Coordinates>
  locate_owned_unknowns(const Problem &problem);
} // namespace gosm::internal

#endif
