#ifndef GOSM_IMPEDANCE_SURFACE_H
#define GOSM_IMPEDANCE_SURFACE_H

#include <gosm/options.h>

#include <decomposition/decomposition.h>

namespace gosm::internal
{
  /** What the impedances and the coarse space of one subdomain are built from.
   */
  struct SubdomainGeometry
  {
    const MeshTables    &mesh;
    const Decomposition &decomposition;
    Index                j;
    CellForms           &forms;
    const UserForms     &user;
    LocalNumbering      &numbering;
    /** Per trace: the scale of the model's forms, and its row's size. */
    const double *coefficient;
    const double *row_size;
    /** Per trace: the mean diameter of the subdomains that share it. */
    const double *diameter;
    /** The scale of the user's own impedance forms. */
    double user_scale;

    const Subdomain &
    subdomain() const
    {
      return decomposition.subdomains[j];
    }
  };

  /** The pencil K v = λ M v of a subdomain's surface, with λ in units of κ². */
  struct SurfacePencil
  {
    Csr<double> stiffness;
    Csr<double> mass;
    /** By Weyl's law, about this times λ^exponent eigenvalues lie below λ. */
    double mode_density = 0;
    double exponent     = 1;
  };

  struct Surface
  {
    SurfacePencil pencil;
    /** T, of the given kind or from the user's face matrices. */
    Csr<double> impedance;
  };

  Surface
  assemble_surface(const SubdomainGeometry &geometry, ImpedanceKind kind);

  /** The multi-trace vector for SubdomainGeometry::diameter. Collective. */
  std::vector<double>
  mean_diameters(const Decomposition &decomposition, const MeshTables &mesh);
} // namespace gosm::internal

#endif
