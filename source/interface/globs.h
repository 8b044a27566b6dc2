#ifndef GOSM_INTERFACE_GLOBS_H
#define GOSM_INTERFACE_GLOBS_H

#include <interface/block_exchange.h>
#include <parallel/layout.h>

// A glob is a set of unknowns that the same subdomains share: a face if they
// are two, and a wire if they are more.
namespace gosm::internal
{
  /** Where a subdomain meets a neighbour, which lives on the given rank. */
  struct Side
  {
    GlobalIndex subdomain = 0;
    GlobalIndex neighbor  = 0;
    int         rank      = 0;

    /** The side with the lower number works for both. */
    bool
    leads() const
    {
      return subdomain < neighbor;
    }

    BlockAddress
    to_neighbor() const
    {
      return {rank, {{subdomain, neighbor}}};
    }

    BlockAddress
    from_neighbor() const
    {
      return {rank, {{neighbor, subdomain}}};
    }
  };

  /** The traces that a subdomain shares with another one, or with itself. */
  struct Interface : Side
  {
    /** In an order on which both sides agree. */
    std::vector<Index> traces;
    /** Those on no wire. A subdomain has no face with itself. */
    std::vector<Index> face;
  };

  /**
   * The interfaces of each subdomain, by ascending neighbour. This rank's are
   * numbered from @p first_subdomain, and their traces are the given @p entries
   * of the @p skeleton. Collective.
   */
  std::vector<std::vector<Interface>>
  find_interfaces(const Layout        &skeleton,
                  const Ragged<Index> &entries,
                  GlobalIndex          first_subdomain);
} // namespace gosm::internal

#endif
