#ifndef GOSM_SCHWARZ_LAYER_H
#define GOSM_SCHWARZ_LAYER_H

#include <schwarz/surface.h>

namespace gosm::internal
{
  /**
   * The matrix H of stiffness + κ² mass on @p n_layers layers of cells along
   * the subdomain's traces, plus κ mass on the layers' inner rim; or of the
   * user's cell_impedance on those cells. The traces come first, then the other
   * unknowns of the layers. Its Schur complement onto the traces is the layer
   * impedance.
   */
  Csr<double>
  assemble_layer(const SubdomainGeometry &geometry, unsigned int n_layers);
} // namespace gosm::internal

#endif
