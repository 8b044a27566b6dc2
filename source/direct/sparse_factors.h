#ifndef GOSM_DIRECT_SPARSE_FACTORS_H
#define GOSM_DIRECT_SPARSE_FACTORS_H

#include <gosm/options.h>

#include <base/matrix.h>
#include <base/memory.h>

#include <array>
#include <memory>
#include <optional>

namespace gosm::internal
{
  /** A matrix as a list of entries, which are summed where they coincide. */
  struct Triplets
  {
    /** Empty the list. If @p is_symmetric, give one triangle only. */
    void
    reset(const GlobalIndex new_size,
          const bool        is_symmetric,
          const Precision   new_precision);

    void
    reserve(std::size_t n_entries);

    void
    add(const GlobalIndex row, const GlobalIndex column, const Complex value)
    {
      rows.push_back(static_cast<int>(row + 1));
      columns.push_back(static_cast<int>(column + 1));
      if (precision == Precision::single_precision)
        single_values.emplace_back(value);
      else
        values.push_back(value);
    }

    Complex
    value(const std::size_t entry) const
    {
      return precision == Precision::single_precision ?
               Complex(single_values[entry]) :
               values[entry];
    }

    Index size = 0;
    /** Whether the entries have no imaginary parts, which saves work. */
    bool      is_real   = false;
    bool      symmetric = false;
    Precision precision = Precision::double_precision;
    /** Counted from one, as MUMPS reads them in place. */
    std::vector<int> rows;
    std::vector<int> columns;
    /** One of these two is filled, by the precision. */
    std::vector<Complex>       values;
    std::vector<SingleComplex> single_values;
  };

  /** Roughly where an unknown lies. */
  using Coordinates = std::array<float, 3>;

  struct Analysis;

  /** What is known of a matrix beyond its entries. */
  struct Structure
  {
    /** The unknowns in their order of elimination; if empty, the library's. */
    std::vector<Index> elimination_order;
    /** If not empty, the ranges of unknowns that have the same pattern. */
    std::vector<GlobalIndex> block_starts;
    /** factorize() also returns this many leading rows and columns of A⁻¹. */
    Index n_inverse = 0;
    /**
     * Whether a matrix that is singular within rounding errors is factorised
     * all the same, as its systems may have solutions.
     */
    bool accepts_null_pivots = false;
    /** If set, gosm's own factorisation takes this in place of an order. */
    std::shared_ptr<const Analysis> analysis = nullptr;
  };

  /** The sparse factorisation of one matrix, by any library. */
  class SparseFactors
  {
  public:
    SparseFactors()                      = default;
    SparseFactors(const SparseFactors &) = delete;
    SparseFactors &
    operator=(const SparseFactors &) = delete;
    virtual ~SparseFactors()         = default;

    struct Estimate
    {
      std::size_t kept = 0; ///< Bytes that stay after factorize().
      std::size_t peak = 0; ///< Bytes during it.
      /** Its complex multiply-adds; 0 if the library does not say. */
      double operations = 0;

      /** Add a factorisation that runs before or after these. */
      void
      append(const Estimate &other)
      {
        peak =
          std::max(peak + other.kept, kept + std::max(other.peak, other.kept));
        kept += other.kept;
        operations += other.operations;
      }
    };

    virtual Estimate
    analyze(const Triplets &matrix, const Structure &structure) = 0;

    /**
     * Factors that share this analysis, for another matrix whose entries are
     * listed at the same places; null if the library cannot share it, or no
     * longer can after factorize().
     */
    virtual std::unique_ptr<SparseFactors>
    share_analysis() const
    {
      return nullptr;
    }

    /** Takes the matrix that was analysed; returns the block of its inverse. */
    virtual Vectors
    factorize(const Triplets &matrix) = 0;

    /**
     * x = A⁻¹ b. Rows that @p b lacks are zero, and rows that @p x lacks are
     * dropped. The two may be the same.
     */
    virtual void
    solve(View<Complex> x, View<const Complex> b) = 0;

    /** The size of the factors on this rank. */
    virtual std::size_t
    bytes() const = 0;

    /** Whether solve() applies A⁻ᵀ instead. */
    bool is_transposed = false;

    unsigned int n_retries = 0;
    /** If set, it is asked before factorize() takes more than was estimated. */
    std::optional<MemoryBudget> budget;
    /** How often gosm's own factorisation had to replace an unstable pivot. */
    unsigned int n_recoveries = 0;
  };

  /**
   * Factors for one rank, with no automatic value left in @p options. The
   * @p name, such as "a subdomain's matrix", goes into error messages.
   */
  std::unique_ptr<SparseFactors>
  make_sparse_factors(const LocalSolverOptions &options, const char *name);

  [[noreturn]] void
  fail_as_singular(const char *name);
} // namespace gosm::internal

#endif
