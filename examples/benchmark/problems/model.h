#ifndef GOSM_PROBLEMS_MODEL_H
#define GOSM_PROBLEMS_MODEL_H

#include <gosm/options.h>

#include <functional>
#include <optional>
#include <vector>

#include "numbers.h"

// A wave problem as plain data. Its positions are in the unit cube, whatever
// the lengths are. This header includes nothing of deal.II.
namespace gosm_problems
{
  enum class Distribution
  {
    serial,
    shared,
    p4est,
    fully_distributed
  };

  enum class Shape
  {
    /** The unit square or cube, in quadrilaterals or hexahedra. */
    box,
    /** The same in triangles or tetrahedra. */
    simplices,
    /** The unit square, half in quadrilaterals and half in triangles. */
    mixed,
    /** The inscribed disk or ball. Model::n_cells is not used. */
    ball,
    /** The box without a slab in its middle. */
    two_pieces,
    /** Two boxes that share one vertex. */
    touching,
    /** Model::vertices and Model::tetrahedra. */
    given
  };

  enum class Element
  {
    /** FE_Q or FE_SimplexP, for the Helmholtz equation. */
    lagrange,
    /** FE_DGQ. */
    discontinuous,
    /** `dim` copies of the Lagrange element, for elasticity. */
    displacement,
    /** FE_Nedelec, for Maxwell's equations. */
    nedelec,
    /** FE_NedelecSZ, for the same. */
    nedelec_sz
  };

  enum class Numbering
  {
    natural,
    cuthill_mckee,
    shuffled,
    by_component
  };

  enum class Wall
  {
    absorbing,
    /** The natural condition. */
    hard,
    /** Zero values. */
    soft,
    /** The plane wave's values. */
    driven
  };

  /** How the values on soft and driven walls enter the system. */
  enum class Dirichlet
  {
    constraints,
    /** With `use_inhomogeneities_for_rhs`. */
    constraints_with_values_in_rhs,
    apply_boundary_values,
    /** Without `eliminate_columns`, which leaves the matrix unsymmetric. */
    apply_boundary_values_to_rows
  };

  enum class Source
  {
    /** A narrow load off the centre. */
    bump,
    /** A plane wave that enters through the absorbing walls. */
    plane_wave,
    /** Its values as the data of those walls, as in Claeys and Atchekzai. */
    wall_data,
    /** Unit loads on twenty scattered unknowns, which excite every wave. */
    scattered,
    /** Driven walls only. */
    none
  };

  /** What is handed to gosm. */
  enum class Form
  {
    complex_matrix,
    /** The callable, with LinearAlgebra::distributed::Vector. */
    complex_cells,
    real_matrix,
    real_cells,
    real_block_matrix,
    trilinos,
    trilinos_blocks,
    petsc
  };

  /** The real form of R + iI. */
  enum class SecondEquation
  {
    /** [R -I; I R] */
    plain,
    /** [R -I; -I -R], which is symmetric. */
    negated
  };

  /** In the scalar case, -div(coefficient ∇u) - coefficient κ² n² u. */
  struct Medium
  {
    Complex squared_index = 1; ///< n², with Im n² > 0 for loss.
    Complex coefficient   = 1;
    double  speed_ratio   = 2; ///< Pressure over shear speed, in a solid.
  };

  struct Model
  {
    unsigned int dim          = 2;
    Distribution distribution = Distribution::shared;
    Shape        shape        = Shape::box;
    double       length       = 1;
    /** Factors on `length` in x, y and z. Not for the ball. */
    std::array<double, 3> stretch{{1, 1, 1}};
    /** Cells in each direction, before any refinement. */
    unsigned int n_cells = 16;
    /** For the box and its simplices: entries above 0 replace `n_cells`. */
    std::array<unsigned int, 3> n_cells_along{};
    /** The rows of vertices lie at y to this power. */
    double       grading       = 1;
    unsigned int n_refinements = 0;
    /** One more refinement for each entry, of the cells that it selects. */
    std::vector<std::function<bool(const Position &)>> local_refinements;
    /** Random moves of the inner vertices, as a fraction of an edge. */
    double       distortion = 0;
    unsigned int seed       = 1;
    /** For shared and fully distributed meshes. */
    bool first_rank_is_idle = false;
    /**
     * Rotate each coarse cell's list of vertices as `seed` decides, so that
     * edges and faces get all orientations. For a box without `n_cells_along`.
     * In 2D, deal.II 9.4 cannot refine such a mesh.
     */
    bool has_turned_cells = false;
    /** For p4est: the load of a cell. */
    std::function<unsigned int(const Position &)> cell_weight;
    std::vector<Position>                         vertices;
    std::vector<std::array<unsigned int, 4>>      tetrahedra;

    Element element = Element::lagrange;
    /** 1 is the lowest, for edge elements too. */
    unsigned int degree = 1;
    /** Above 1, an hp collection from `degree` up, in stripes. */
    unsigned int n_degrees      = 1;
    unsigned int mapping_degree = 1;
    Numbering    numbering      = Numbering::natural;
    /** In each direction. Unset: enough for the mass matrix. */
    std::optional<unsigned int> n_gauss_points;

    double points_per_wavelength = 10;
    /** κ times the length. If set, it replaces points_per_wavelength. */
    std::optional<double>                   unit_wavenumber;
    std::function<Medium(const Position &)> medium;
    /** The depth of a perfectly matched layer inside all sides of the box. */
    double pml_depth = 0;
    /** At x = 0, x = 1, y = 0, ..., z = 1, and on any other boundary. */
    std::array<Wall, 7> walls{};
    /** Of the absorbing walls, over the medium's. Not for a plane wave. */
    Complex wall_impedance = 1;
    /** σ of a sheet at y = 1/2, which adds -i κ σ times its mass matrix. */
    Complex sheet_conductivity = 0;
    /** Replaces the walls in x by u(1, y) = exp(i angle) u(0, y). */
    std::optional<double> bloch_angle;
    Dirichlet             dirichlet = Dirichlet::constraints;
    Source                source    = Source::bump;

    gosm::TimeConvention convention = gosm::TimeConvention::minus_i_omega_t;
    /** A factor on the whole equation. */
    Complex            scale           = 1;
    gosm::Condensation condensation    = gosm::Condensation::transpose;
    Form               form            = Form::complex_matrix;
    SecondEquation     second_equation = SecondEquation::plain;

    /** κ where the refractive index is 1, in the mesh's units. */
    double
    wavenumber() const
    {
      const double n_points = (n_cells << n_refinements) * degree;
      return unit_wavenumber.value_or(2 * pi * n_points /
                                      points_per_wavelength) /
             length;
    }

    Medium
    medium_at(const Position &position) const
    {
      return medium ? medium(position) : Medium();
    }

    bool
    is_real() const
    {
      return form != Form::complex_matrix && form != Form::complex_cells;
    }

    bool
    is_assembled() const
    {
      return form != Form::complex_cells && form != Form::real_cells;
    }

    bool
    is_maxwell() const
    {
      return element == Element::nedelec || element == Element::nedelec_sz;
    }
  };

  inline Model
  box(const unsigned int dim,
      const unsigned int n_cells,
      const Element      element = Element::lagrange)
  {
    Model model;
    model.dim     = dim;
    model.n_cells = n_cells;
    model.element = element;
    return model;
  }

  /** An oblique band, which crosses walls, subdomains and ranks. */
  inline bool
  in_band(const Position &p)
  {
    return std::abs(p[0] + 0.6 * p[1] + 0.3 * p[2] - 0.85) < 0.15;
  }
} // namespace gosm_problems

#endif
