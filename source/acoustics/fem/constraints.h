#ifndef GOSM_ACOUSTICS_CONSTRAINTS_H
#define GOSM_ACOUSTICS_CONSTRAINTS_H

#include <acoustics/fem/space.h>

namespace acoustics
{
  /**
   * The matrix C that gives all unknowns from the free ones. An unknown is
   * fixed on a wall with a given pressure. It is tied to others on a periodic
   * wall, and where it holds the jump across an interface.
   */
  class Constraints
  {
  public:
    /** Collective. */
    Constraints(const Model &model, const Space &space);

    /** Whether a Bloch phase follows the frequency. */
    bool
    depend_on_frequency() const;

    void
    set_frequency(double frequency);

    /** The row of C for an unknown: the free ones that it is made of. */
    SparseField
    row(unsigned int dof) const;

    /** Set the tied entries of @p values from the others, the fixed ones too.
     */
    void
    tie(Complex *values) const;

    /** x ← C x, with all ghost values. Collective. */
    void
    distribute(Field &x) const;

    /** y ← Cᴴ y, for a @p y that each rank has added its cells to. Collective.
     */
    void
    condense(Field &y) const;

    std::vector<bool> is_fixed;
    /** The tied unknowns, in terms of those that are not. */
    std::map<unsigned int, SparseField> ties;

  private:
    /** For each unknown on the faces @p from, that on the faces @p to at the
     * same place plus @p shift. */
    std::vector<std::array<unsigned int, 2>>
    matches(const std::vector<const Face *> &from,
            const std::vector<const Face *> &to,
            const Position                  &shift,
            const std::string               &where) const;

    std::vector<const Face *>
    faces_with(const std::vector<unsigned int> &ids) const;

    void
    add_period(const PeriodicPair &pair);

    /** An unknown and its sign. */
    using Jump = std::vector<std::pair<unsigned int, double>>;

    struct Period
    {
      const Wall *wall;
      /** The wave that gives the phase travels this far from the partner to the
       * wall. */
      double                                   path;
      std::vector<std::array<unsigned int, 2>> matches;
    };

    double
    phase(const Period &period, double frequency) const;

    const Model                 &model;
    const Space                 &space;
    std::vector<unsigned int>    fixed;
    std::vector<Period>          periods;
    std::map<unsigned int, Jump> jumps;
    /** A cell of the medium in which that wave comes in. */
    const Cell *inlet = nullptr;
  };
} // namespace acoustics

#endif
