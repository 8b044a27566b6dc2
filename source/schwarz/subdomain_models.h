#ifndef GOSM_SCHWARZ_SUBDOMAIN_MODELS_H
#define GOSM_SCHWARZ_SUBDOMAIN_MODELS_H

#include <coarse/surface_modes.h>
#include <schwarz/schwarz_settings.h>
#include <system/problem.h>
#include <system/split_system.h>

namespace gosm::internal
{
  /**
   * All that the Schwarz method takes from the mesh. It is kept, so that the
   * method can be set up again when the user's objects are gone.
   */
  struct SubdomainModels
  {
    Scaling scaling;
    /** For each trace, the angle of the diagonal that the phase follows. */
    std::vector<double> angles;
    /** For each subdomain, the matrix H of its LocalImpedance. */
    std::vector<Csr<double>> impedances;
    /** The unknowns of each H that follow the traces, in the rank's Layout. */
    std::vector<std::vector<Index>> layer_unknowns;
    /** For each subdomain, unless there is no coarse space. */
    std::vector<SurfacePencil> pencils;
  };

  /** Collective. */
  SubdomainModels
  assemble_models(const Problem         &problem,
                  const SplitSystem     &system,
                  Scaling                scaling,
                  const SchwarzSettings &settings);
} // namespace gosm::internal

#endif
