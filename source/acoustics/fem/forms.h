#ifndef GOSM_ACOUSTICS_FORMS_H
#define GOSM_ACOUSTICS_FORMS_H

#include <acoustics/fem/space.h>

namespace acoustics
{
  /**
   * A real matrix that does not depend on the frequency, and its factor.
   * Without a PML, the system's matrix is the sum of such terms.
   */
  struct Term
  {
    /** Each value is the power of ω in the factor. */
    enum Kind
    {
      stiffness,
      damping,
      mass
    };

    /** Without that power of ω: 1 / ρ, -i Y or -1 / (ρ c²). */
    Complex
    material_factor(double frequency) const;

    /** With the materials at the real part of @p omega. */
    Complex
    factor(Complex omega) const;

    /** Whether material_factor() does. */
    bool
    depends_on_frequency() const
    {
      return medium->depends_on_frequency() ||
             (wall != nullptr && wall->value.is_table());
    }

    Kind          kind;
    const Medium *medium;
    const Wall   *wall;
    /** The owned cells, or for damping the faces. */
    std::vector<unsigned int> elements;
  };

  /**
   * The weak form (∇p·∇φ - k² p φ) / ρ in the cells, and -iω Y p φ on walls
   * with the admittance Y. It knows nothing of the solver.
   */
  class Forms
  {
  public:
    Forms(const Model &model, Space &space);

    void
    set_frequency(double frequency);

    /** The medium of a cell at a point. */
    Fluid
    fluid(unsigned int cell, const Position &x) const;

    Complex
    wavenumber(const unsigned int cell, const Position &x) const
    {
      return omega / fluid(cell, x).speed;
    }

    /** The factor by which a PML stretches a face at one of its points. */
    Complex
    stretch(const Face &face, std::size_t q) const;

    /** The factor of p φ there. */
    Complex
    wall_factor(const Face &face, std::size_t q) const;

    /** Add the symmetric matrix of an owned cell to the n × n @p entries. */
    void
    add_cell_matrix(unsigned int cell, Complex *entries);

    /** The same on all ranks, but for their elements. */
    std::vector<Term>
    terms() const;

    /** The lower triangle of a term's matrix on one of its elements, by rows.
     */
    std::vector<double>
    triangle(const Term &term, unsigned int element);

    double omega = 0;

  private:
    /** ∇φ·∇ψ and φ ψ / c², with the table's c, for the lower triangle. */
    using VolumeForms = std::vector<std::array<double, 2>>;

    const VolumeForms &
    volume_forms(unsigned int cell);

    void
    add_pml_matrix(unsigned int cell, Complex *entries);

    /** What the speed table contributes to a wall's admittance. */
    double
    table_factor(const Face &face, std::size_t q) const;

    const Model                  &model;
    Space                        &space;
    std::map<unsigned int, Fluid> fluids;
    /** By the ids of region and boundary. */
    std::map<std::pair<unsigned int, unsigned int>, Complex> admittances;
    /** Those of each cell, or only the latest. */
    std::vector<VolumeForms> kept_forms;
  };
} // namespace acoustics

#endif
