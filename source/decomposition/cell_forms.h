#ifndef GOSM_DECOMPOSITION_CELL_FORMS_H
#define GOSM_DECOMPOSITION_CELL_FORMS_H

#include <base/matrix.h>

#include <functional>

namespace gosm::internal
{
  /** Surface forms of one face, on CellForms::face_functions(). */
  struct FaceForms
  {
    /** κ M and K / κ: the pencil whose low modes span the coarse space. */
    Matrix<double> mass;
    Matrix<double> stiffness;
    /** The first-order absorbing condition: κ M, or its elastic counterpart. */
    Matrix<double> absorption;
    double         wavenumber = 0;
    /** The length or area of the face, and the distance between its nodes. */
    double measure = 0;
    double spacing = 0;

    /**
     * For Maxwell, ∫ ∇ψ · φ with the nodal functions ψ of the face (rows), the
     * mesh-wide names of those nodes, and ∫ κ ψ: the weak surface divergence.
     */
    Matrix<double>           divergence;
    std::vector<GlobalIndex> nodes;
    std::vector<double>      node_mass;
    /** For each function on a line, the nodes (rows) on that line. */
    Ragged<Index> nodes_on_line;

    /** The distance between the cell's nodes in the normal direction. */
    double depth = 0;
    /** c_p / c_s in a solid, otherwise 1. */
    double speed_ratio = 1;
  };

  /**
   * Matrices of single cells and faces, in the order of
   * MeshTables::cell_unknowns. This is all that the algebraic core knows of
   * elements and mappings. If they are_thread_safe, several threads may call
   * them at once. A result is valid until the same thread's next call of that
   * function.
   */
  class CellForms
  {
  public:
    CellForms()                  = default;
    CellForms(const CellForms &) = delete;
    CellForms &
    operator=(const CellForms &) = delete;
    virtual ~CellForms()         = default;

    /**
     * Forget this thread's earlier cells. The forms of a cell serve for its
     * translates too, so a body of a parallel_for() calls this first, lest the
     * rounding depend on which thread runs it.
     */
    virtual void
    start_subdomain()
    {}

    /**
     * Stiffness + @p mass_sign κ² mass, for a coefficient of one. In all forms
     * κ is the given wavenumber, limited to what the cell can resolve.
     */
    virtual const Matrix<double> &
    volume(Index cell, double mass_sign) = 0;

    /** The shape functions of the cell that belong to a face. */
    virtual const std::vector<Index> &
    face_functions(Index cell, unsigned int face) = 0;

    virtual const FaceForms &
    surface(Index cell, unsigned int face) = 0;

    /** Write the coefficients of a constant field, for edge elements. */
    virtual void
    constant_field(Index cell, std::vector<double> &coefficients) = 0;

    /** The wavenumber of a cell, as it was given. */
    virtual double
    wavenumber(Index cell) const = 0;

    /** False if the forms call a mapping or a manifold that may be the user's
     * own. */
    bool are_thread_safe = true;
  };

  /** The user's own cell and face matrices, in the same order. */
  struct UserForms
  {
    /** The transpose is how deal.II stores it. */
    std::function<View<const Complex>(Index cell)>    transposed_system;
    std::function<const Matrix<double> &(Index cell)> cell_impedance;
    std::function<const Matrix<double> &(Index cell, unsigned int face)>
      face_impedance;
    /** Whether these may be called in the threads of a parallel_for(). */
    bool are_thread_safe = false;
  };
} // namespace gosm::internal

#endif
