#ifndef GOSM_ACOUSTICS_SPACE_H
#define GOSM_ACOUSTICS_SPACE_H

#include <deal.II/lac/la_parallel_vector.h>

#include <acoustics/model/model.h>

namespace acoustics
{
  /** A value for each of a rank's unknowns, and then for those around them. */
  using Field = dealii::LinearAlgebra::distributed::Vector<Complex>;

  /** The entries of a Field that are not 0, by their local indices. */
  using SparseField = std::vector<std::pair<unsigned int, Complex>>;

  /** Shape functions at some points, and the weights that integrate there. */
  struct Rule
  {
    double
    value(const std::size_t q, const std::size_t shape) const
    {
      return values[q * n_shapes + shape];
    }

    const Position &
    gradient(const std::size_t q, const std::size_t shape) const
    {
      return gradients[q * n_shapes + shape];
    }

    std::size_t           n_shapes = 0;
    std::vector<Position> points;
    /** They include the circumference in an axisymmetric model. */
    std::vector<double>   weights;
    std::vector<double>   values;
    std::vector<Position> gradients;
    /** Out of the cell, on a face. */
    std::vector<Position> normals;
  };

  struct Cell
  {
    unsigned int id = 0;
    Position     centre{};
    double       diameter  = 0;
    bool         is_owned  = false;
    bool         is_in_pml = false;
    /** See interfaces.h. */
    bool is_phantom = false;
    /** Its range in Space::faces. */
    unsigned int first_face = 0;
    unsigned int end_face   = 0;
  };

  /** A face on the boundary, or one of the PML towards the rest. */
  struct Face
  {
    unsigned int cell = 0;
    unsigned int id   = 0;
    /** Null at the start of the PML. */
    const Wall *wall = nullptr;
    Position    centre{};
    /** Its shape functions, by their numbers in the cell and in a Field. */
    std::vector<unsigned int> shapes;
    std::vector<unsigned int> dofs;
    /** Of those; with gradients on a port only. Empty on a cell of another
     * rank. */
    Rule rule;
  };

  /** The shape functions of a cell at one point. */
  struct Probe
  {
    /** Unset on all ranks but one. */
    std::optional<unsigned int> cell;
    Rule                        rule;
  };

  /**
   * This rank's share of the finite elements, in 2D or in 3D. It hides
   * deal.II's types, so that the physics is written and compiled once.
   */
  class Space
  {
  public:
    /** For the model's @p mesh, which is refined so often. Collective. */
    static std::unique_ptr<Space>
    make(const Model &model, Mesh mesh, unsigned int n_refinements);

    virtual ~Space() = default;

    /** The Gauss rule of an owned cell. It lasts until the next call. */
    virtual const Rule &
    rule(unsigned int cell) = 0;

    /** The same for the corners of small simplices that fill the cell. */
    virtual const Rule &
    samples(unsigned int cell) = 0;

    /** Where a shape function is 1. */
    virtual Position
    node(unsigned int cell, unsigned int shape) const = 0;

    /** A probe for each of the @p positions, which must be in the mesh.
     * Collective. */
    virtual std::map<Position, Probe>
    probes(const std::vector<Coordinates> &positions) const = 0;

    /** The local indices of the unknowns of a cell. */
    const unsigned int *
    dofs(const unsigned int cell) const
    {
      return &cell_dofs[cell * n_shapes];
    }

    /** For each unknown, whether any rank has it in its list. Collective. */
    std::vector<bool>
    marked(const std::vector<unsigned int> &list) const;

    unsigned int dimension = 0;
    std::size_t  n_shapes  = 0;
    std::size_t  n_owned   = 0;
    /** With the unknowns of other ranks. */
    std::size_t n_local = 0;
    Field       zeros;
    /** By active_cell_index(). With periodic walls or interfaces, all of the
     * mesh. */
    std::vector<Cell> cells;
    std::vector<Face> faces;
    /** The linear function of each corner, at each node. Corners are the first
     * nodes. */
    std::vector<std::vector<double>> corner_functions;

  protected:
    std::vector<unsigned int> cell_dofs;
  };
} // namespace acoustics

#endif
