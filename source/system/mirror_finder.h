#ifndef GOSM_SYSTEM_MIRROR_FINDER_H
#define GOSM_SYSTEM_MIRROR_FINDER_H

#include <base/types.h>

namespace gosm::internal
{
  /**
   * Finds the entry (k, i) of sorted rows for each entry (i, k). If the rows i
   * come in ascending order, that lies just behind the last one found in row k.
   */
  class MirrorFinder
  {
  public:
    MirrorFinder(const std::vector<std::size_t> &start,
                 const Index *const              columns,
                 const Complex *const            values)
      : start(start)
      , columns(columns)
      , values(values)
      , next(start)
    {}

    /** Zero if it is not stored. */
    Complex
    operator()(const Index i, const Index k)
    {
      std::size_t e = next[k];
      if (e == start[k + 1] || columns[e] != i)
        {
          e = std::lower_bound(columns + start[k], columns + start[k + 1], i) -
              columns;
          if (e == start[k + 1] || columns[e] != i)
            return 0;
        }
      next[k] = e + 1;
      return values[e];
    }

  private:
    const std::vector<std::size_t> &start;
    const Index *const              columns;
    const Complex *const            values;
    std::vector<std::size_t>        next;
  };
} // namespace gosm::internal

#endif
