#ifndef GOSM_OPTIONS_H
#define GOSM_OPTIONS_H

#include <cstddef>
#include <optional>

/// @cond
namespace dealii
{
  class ParameterHandler;
}
/// @endcond

/** The generalized optimized Schwarz method for deal.II. */
namespace gosm
{
  /** A switch that gosm sets itself unless told otherwise. */
  enum class Toggle
  {
    automatic,
    on,
    off
  };

  /** How a rank's cells are split into subdomains. */
  enum class Partitioner
  {
    /**
     * Geometric on grids of axis-parallel boxes. On other meshes METIS, or
     * geometric cuts that are smoothed, if the mesh is large and they are as
     * good.
     */
    automatic,
    /** METIS on the graph of face neighbours. */
    metis,
    /** Recursive cuts by coordinate planes. */
    geometric
  };

  /** The time dependence that the matrix was assembled for. */
  enum class TimeConvention
  {
    /** Read from the sign of the matrix's absorption. */
    automatic,
    /** exp(-iωt): absorbing walls add -iκ times a mass matrix. */
    minus_i_omega_t,
    /** exp(+iωt): absorbing walls add +iκ times a mass matrix. */
    plus_i_omega_t
  };

  /**
   * How complex cell matrices are condensed with the constraint matrix C. The
   * two differ only for complex weights, such as Bloch phases.
   */
  enum class Condensation
  {
    /** CᵀAC, which is what AffineConstraints assembles. */
    transpose,
    /** CᴴAC, the Galerkin form of a Bloch problem. */
    conjugate_transpose
  };

  /** The iteration that a solve on several subdomains starts with. */
  enum class IterativeMethod
  {
    /**
     * Chosen by the equation, the wavelengths, the medium and the cells. It is
     * the Schwarz method if one of that method's own options is set.
     */
    automatic,
    /** The optimized Schwarz method, which is best on many wavelengths. */
    schwarz,
    /** Balancing by constraints (BDDC), which needs no model of the medium. */
    balancing,
    /** A factorisation with compressed faces, which needs only the matrix. */
    compression
  };

  /** The impedance T on the boundary of a subdomain. */
  enum class ImpedanceKind
  {
    /** a κ M + b K / κ, with the surface mass M and the surface stiffness K. */
    second_order,
    /** The Schur complement of stiffness + κ² mass on layers of cells. */
    layer,
    /** κ M. */
    despres
  };

  /** The preconditioner P of the conjugate gradients in the exchange. */
  enum class ExchangePreconditioner
  {
    /**
     * Relaxation for a surface impedance. For layers Neumann-Neumann, or
     * balancing for Maxwell's equations in 3D.
     */
    automatic,
    /** Rᵀ D T⁻¹ D R. */
    neumann_neumann,
    /** Jacobi relaxation; needs a sparse impedance. */
    relaxation,
    /** Ifpack2's Chebyshev polynomial; needs a sparse impedance. */
    chebyshev,
    /** Ifpack2's incomplete LU on each rank; needs a sparse impedance. */
    riluk,
    /** Neumann-Neumann that keeps the wires between the faces continuous. */
    balancing
  };

  /** The iteration on the skeleton. */
  enum class OuterIteration
  {
    /** Flexible GMRES on the transmission defect. */
    flexible_gmres,
    /** The relaxed fixed-point iteration of Claeys and Atchekzai. */
    richardson
  };

  /** The sparse direct solver for the local and the coarse problems. */
  enum class DirectSolver
  {
    /** gosm's own; MUMPS for a large matrix that is spread over ranks. */
    automatic,
    mumps,
    umfpack,
    /** gosm's own factorisation, which runs in threads. */
    multifrontal
  };

  /** The arithmetic of the factors. Residuals are always in double. */
  enum class Precision
  {
    /** Single where it is faster, falling back to double if that stalls. */
    automatic,
    single_precision,
    double_precision
  };

  /** Which matrix a solve inverts. In the real form the last two are alike. */
  enum class Transposition
  {
    /** A, as it was given to initialize(). */
    none,
    /** Aᵀ. */
    transpose,
    /** Aᴴ. */
    conjugate_transpose
  };

  /** Named configurations for Options::use_preset(). */
  enum class Preset
  {
    /** The defaults, with which gosm chooses the method. */
    fast,
    /**
     * The experiment of Claeys and Atchekzai: METIS, five layers that include
     * the physical boundary, no phase, no coarse space, and Richardson's
     * iteration with five recycled Neumann-Neumann steps.
     */
    paper
  };

  /** The wave speeds of an isotropic solid. Only their ratio is used. */
  struct ElasticSpeeds
  {
    double pressure = 0; ///< sqrt((λ + 2μ) / ρ).
    double shear    = 0; ///< sqrt(μ / ρ).
  };

  /** The transmission condition between subdomains. */
  struct ImpedanceOptions
  {
    /** The operator T. */
    ImpedanceKind kind = ImpedanceKind::second_order;
    /** The depth of ImpedanceKind::layer, in cells. */
    unsigned int n_layers = 2;
    /** Whether traces cover the physical boundary besides the interfaces. */
    bool include_physical_boundary = false;
    /** θ in z = exp(iθ), with |θ| < π/2. Unset: chosen for the method. */
    std::optional<double> phase;
  };

  /** The conjugate gradients that apply the exchange operator. */
  struct ExchangeOptions
  {
    /**
     * The cap k on the steps of one exchange; 0 means no cap. Unset: a few,
     * by the condition number, or no cap if a tolerance is given.
     */
    std::optional<unsigned int> max_steps;
    /** Stop at this residual relative to the right-hand side; 0: rounding. */
    double tolerance = 0;
    /** Start from the last exchange. Only Richardson can do without. */
    bool recycle = true;
    /** The preconditioner. */
    ExchangePreconditioner preconditioner = ExchangePreconditioner::automatic;
  };

  /** The outer iteration. */
  struct IterationOptions
  {
    /** The method. */
    OuterIteration method = OuterIteration::flexible_gmres;
    /** The number of steps after which flexible GMRES restarts. */
    unsigned int restart = 60;
    /** Richardson's α, between 0 and 1. */
    double relaxation = 0.5;
    /**
     * Whether a restart is put off while convergence is slow, as it might then
     * stall for good. The basis grows to at most ten times `restart`, and
     * within the memory limit.
     */
    bool postpone_restart = true;
    /**
     * The most directions that GMRES keeps from one solve for the next ones on
     * the same matrix. It keeps only those that have slowed it down.
     */
    unsigned int deflation_size = 48;
  };

  /** Where the unknowns of the Schwarz method's coarse space lie. */
  enum class CoarseLocation
  {
    /** Faces for large Cartesian meshes in 3D, except for Maxwell. */
    automatic,
    /** The modes of each subdomain's whole surface, for the fewest steps. */
    subdomains,
    /** The modes of each face between two subdomains, for far smaller factors.
     */
    faces
  };

  /** The second level. */
  struct CoarseOptions
  {
    /** Automatic: on with flexible GMRES. Richardson has no coarse space. */
    Toggle enabled = Toggle::automatic;
    /**
     * Keep the surface modes with a wavenumber up to this multiple of κ.
     * Unset: chosen by dimension, equation and problem size.
     */
    std::optional<double> bound;
    /** Which surfaces have those modes. */
    CoarseLocation location = CoarseLocation::automatic;
  };

  /** The balancing method. */
  struct BalancingOptions
  {
    /**
     * A mode of a face joins the coarse space if the local solves misjudge it
     * by more than this fraction. A lower value gives fewer steps and a larger
     * coarse problem. Unset: chosen by gosm.
     */
    std::optional<double> threshold;
  };

  /** The factorisation with compressed faces. */
  struct CompressionOptions
  {
    /**
     * Couplings below this, in the units of a face's own block, are dropped. A
     * lower value gives fewer steps and larger factors. Unset: chosen by gosm.
     */
    std::optional<double> tolerance;
  };

  /** A sequence of systems on one mesh, such as a sweep of frequencies. */
  struct SweepOptions
  {
    /**
     * Whether a solve first looks for its solution among the combinations of
     * earlier ones. initialize() then factorises nothing; a solve does so if no
     * combination meets its tolerance.
     */
    bool reuse_solutions = false;
    /** The most vectors that are kept for it, within the memory limit. */
    unsigned int max_vectors = 120;
  };

  /** The factorisations. */
  struct LocalSolverOptions
  {
    /** The library. */
    DirectSolver solver = DirectSolver::automatic;
    /** The arithmetic. UMFPACK has double precision only. */
    Precision precision = Precision::automatic;
    /**
     * Keep each subdomain's response to its traces as a dense block, so that
     * a step needs no sparse solve. Automatic: where the block is small.
     */
    Toggle dense_scattering = Toggle::automatic;
    /**
     * MUMPS's first workspace, in percent of its own estimate. A
     * factorisation that runs short is repeated with more.
     */
    unsigned int workspace_percent = 125;
  };

  /**
   * The options that do not refer to cells; AdditionalData adds those that
   * do. None has to be set. All ranks must pass the same values.
   */
  struct Options
  {
    /**
     * κ = ω / c in the mesh's units. For elasticity, c is the shear speed. In
     * a varying medium see also AdditionalData::local_wavenumber. With 0, gosm
     * takes only the methods that need no model of the waves.
     */
    double wavenumber = 0;

    /**
     * The number of subdomains over all ranks; 0 lets gosm choose, and 1 is a
     * direct solve. Any other number is raised to one for each rank that owns
     * cells, and lowered to the number of cells.
     */
    unsigned int n_subdomains = 0;

    /** Set to declare the unknown a displacement with `dim` components. */
    std::optional<ElasticSpeeds> elasticity;

    /** How cells are split into subdomains. */
    Partitioner partitioner = Partitioner::automatic;

    /** The time dependence of the matrix. */
    TimeConvention time_convention = TimeConvention::automatic;

    /** How complex cell matrices are condensed. */
    Condensation condensation = Condensation::transpose;

    /**
     * The bytes that one rank's process may occupy. 0 stands for its share of
     * the machine, within the limits that the operating system sets.
     */
    std::size_t memory_limit = 0;

    ImpedanceOptions   impedance; ///< The transmission condition.
    ExchangeOptions    exchange;  ///< The inner iteration.
    IterationOptions   iteration; ///< The outer iteration.
    CoarseOptions      coarse;    ///< The second level.
    LocalSolverOptions local;     ///< The factorisations.

    /**
     * Whether a solve that fails or crawls changes its method, in the end to a
     * direct solve. Automatic: on, unless the method is set to schwarz or
     * balancing, or an option of the impedance, the exchange or the coarse
     * space, or Richardson's iteration.
     */
    Toggle fallback = Toggle::automatic;

    /**
     * Whether gosm may decide to factorise the whole matrix exactly, as it does
     * where that is the fastest and as a last resort.
     */
    bool allow_direct_solve = true;

    /** The method that a solve starts with. */
    IterativeMethod method = IterativeMethod::automatic;

    BalancingOptions balancing; ///< The balancing method.

    SweepOptions sweep; ///< What one matrix leaves to the next.

    /**
     * Whether a real matrix holds the real and the imaginary part of a complex
     * one, or is to be solved as it is. Automatic: the former if the element
     * and the matrix both have that structure.
     */
    Toggle real_form = Toggle::automatic;

    CompressionOptions compression; ///< The compression of faces.

    /**
     * Whether a solve goes on until the backward error of every row meets the
     * relative tolerance, so that weak fields are as accurate as strong ones.
     */
    bool resolve_weak_fields = false;

    /**
     * Whether a solve returns without an exception if its answer is as good as
     * a direct solver's, although rounding keeps it from the tolerance.
     */
    bool accept_rounding_level = false;

    /**
     * Replace the partitioner, the method and the seven groups of its options
     * by a named configuration. What describes the problem is kept.
     */
    void
    use_preset(Preset preset);

    /**
     * Declare all options in the current subsection of @p prm. Each entry
     * starts as `default`, which parse_parameters() skips.
     */
    static void
    declare_parameters(dealii::ParameterHandler &prm);

    /**
     * Read the current subsection of @p prm: first the preset, then every
     * other entry that is not `default`.
     */
    void
    parse_parameters(dealii::ParameterHandler &prm);

    /** Throw an Error if a value is out of range or two values conflict. */
    void
    validate() const;
  };

  /** Whether this build of gosm has MUMPS. */
  bool
  has_mumps();
} // namespace gosm

#endif
