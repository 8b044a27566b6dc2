#ifndef GOSM_API_TINY_SYSTEM_H
#define GOSM_API_TINY_SYSTEM_H

#include <gosm/internal/vector_access.h>
#include <gosm/statistics.h>

#include <memory>

namespace gosm::internal
{
  /**
   * A serial matrix so small that choosing a method would take longer than
   * UMFPACK takes to factorise it. It refuses nothing: whatever is in doubt,
   * from a small pivot to a vector of the wrong size, it leaves to SolverCore.
   */
  class TinySystem
  {
  public:
    TinySystem();
    TinySystem(const TinySystem &) = delete;
    TinySystem &
    operator=(const TinySystem &) = delete;
    ~TinySystem();

    /** Whether the @p matrix is tiny, and now has factors beyond doubt. */
    bool
    factorize(const AssembledInput &matrix, bool is_real);

    /** Whether the system was solved. If not, @p dst is untouched. */
    bool
    solve(const VectorAccess &dst,
          const VectorAccess &src,
          Transposition       transposition);

    /** The copy of the matrix that was factorised. */
    AssembledInput
    matrix() const;

    Statistics statistics;

  private:
    struct Factors;
    const std::unique_ptr<Factors> factors;
  };
} // namespace gosm::internal

#endif
