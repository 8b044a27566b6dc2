#ifndef GOSM_DIRECT_FACTOR_MEMORY_H
#define GOSM_DIRECT_FACTOR_MEMORY_H

#include <cstddef>
#include <memory>

namespace gosm::internal
{
  /**
   * Memory that is aligned for vectors and not initialised. Blocks of a
   * subdomain's size lie back to back in huge pages, since faulting in small
   * pages can take as long as the factorisation that fills them.
   */
  std::shared_ptr<void>
  allocate_for_factors(std::size_t bytes);
} // namespace gosm::internal

#endif
