#ifndef GOSM_STRATEGY_JOINED_SUBDOMAINS_H
#define GOSM_STRATEGY_JOINED_SUBDOMAINS_H

#include <schwarz/subdomain_models.h>

namespace gosm::internal
{
  /**
   * Fewer and larger subdomains, made from those of each rank without the mesh.
   * A joined subdomain has the sum of its parts' matrices, and their surface
   * forms on the traces that remain.
   */
  struct JoinedSubdomains
  {
    /** Join neighbours in pairs, @p n_rounds times over. Collective. */
    JoinedSubdomains(const SplitSystem     &parts,
                     const SubdomainModels &models_of_parts,
                     unsigned int           n_rounds);

    Decomposition              decomposition;
    std::optional<SplitSystem> system;
    SubdomainModels            models;
  };
} // namespace gosm::internal

#endif
