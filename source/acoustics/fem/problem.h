#ifndef GOSM_ACOUSTICS_PROBLEM_H
#define GOSM_ACOUSTICS_PROBLEM_H

#include <acoustics/fem/forms.h>
#include <acoustics/fem/ports.h>

namespace acoustics
{
  /** The right-hand sides at one frequency. */
  struct Loads
  {
    /**
     * One for each excitation but the ports, and then one for each mode of a
     * port. They are condensed, and hold this rank's own unknowns.
     */
    std::vector<SparseField> sides;
    /** The lengths of those. */
    std::vector<double> norms;
    /** For each of these excitations, its field on walls with a given pressure.
     */
    std::vector<std::map<unsigned int, Complex>> lifts;
  };

  /** The model in finite elements, at one frequency at a time. */
  class Problem
  {
  public:
    /**
     * Takes the model's mesh, and refines it so often. Whatever is misplaced is
     * refused now, and not after a solve. Collective, like the functions.
     */
    Problem(Model &model, unsigned int n_refinements);

    void
    set_frequency(double new_frequency);

    /** Whether the matrix is the sum of Forms::terms(), with fixed constraints.
     */
    bool
    is_sum_of_terms() const
    {
      return !model.pml && !constraints.depend_on_frequency();
    }

    Loads
    loads();

    /** What a @p source adds to ∂ₙp / ρ at a point of a face. Not collective.
     */
    Complex
    wall_load(const Source &source, const Face &face, std::size_t q) const;

    /** A plane wave at a point of a cell. Not collective. */
    Complex
    plane_wave(const Source   &source,
               unsigned int    cell,
               const Position &x) const;

    const Model                 &model;
    const std::unique_ptr<Space> space;
    Constraints                  constraints;
    Forms                        forms;
    std::vector<PortMode>        port_modes;
    std::map<Position, Probe>    probes;
    double                       frequency = 0;
    /** By group, the unknowns of each wall with a given pressure, ascending. */
    std::map<std::string, std::vector<unsigned int>> pressure_dofs;
    /** The owned cells that have one of them. */
    std::vector<unsigned int> cells_at_pressure;

  private:
    std::vector<unsigned int>
    owned_cells_with(const std::vector<bool> &marks) const;

    void
    add_source(const Source &source);

    void
    add_wave_from_pml(const Source &source, unsigned int cell);

    std::map<unsigned int, Complex>
    lift(const Excitation &excitation);

    /** Move `work` into the @p loads. */
    void
    finish_side(Loads &loads);

    Field work;
    /** The unknowns at the start of the PML, and the PML's cells that have one.
     */
    std::vector<bool>         is_before_pml;
    std::vector<unsigned int> cells_at_pml;
  };
} // namespace acoustics

#endif
