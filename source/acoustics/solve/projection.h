#ifndef GOSM_ACOUSTICS_PROJECTION_H
#define GOSM_ACOUSTICS_PROJECTION_H

#include <acoustics/solve/solvers.h>
#include <acoustics/solve/term_matrix.h>

namespace acoustics
{
  /**
   * The system A(ω) = Σ θₜ(ω) Aₜ on the span of an orthonormal basis V. It
   * keeps Aₜ V and Vᴴ Aₜ V for each term, so no further frequency needs an
   * assembly or a sparse product. Everything is collective.
   */
  class Projection
  {
  public:
    /** It will hold @p wanted_size vectors, or as many as memory allows. */
    Projection(Problem &problem, std::size_t wanted_size);

    /** How many vectors fit in memory. */
    static std::size_t
    largest_size(const Problem &problem);

    void
    clear();

    /** Add @p preconditioner times this rank's part of a @p residual, unless
     * that is in the span. Returns its coordinates. */
    Matrix
    extend(const Preconditioner &preconditioner, const Complex *residual);

    /** The θₜ, as one column. If a @p kind is given, those of other kinds are
     * 0. */
    Matrix
    factors(Complex omega, std::optional<Term::Kind> kind = {}) const;

    /** Vᴴ Σ θₜ Aₜ V for these @p factors. */
    Matrix
    reduced(const Matrix &factors) const;

    /** Vᴴ times the @p loads. */
    Matrix
    reduced(const Loads &loads) const;

    /**
     * Subtract Σ θₜ Aₜ V y from each column of @p sides, with that column of
     * @p factors and of @p weights.
     */
    void
    subtract(Matrix &sides, const Matrix &factors, const Matrix &weights) const;

    /** The lengths of the residuals, from a few random sums of their entries.
     */
    std::vector<double>
    estimates(const Loads  &loads,
              const Matrix &factors,
              const Matrix &weights) const;

    const std::vector<Term> terms;
    const std::size_t       capacity;
    /** V, with the constraints applied and with ghost values. */
    Matrix basis;

  private:
    struct Part
    {
      TermMatrix matrix;
      /** Aₜ V on the matrix's support. */
      Matrix images{};
      Matrix projected{};
      /** The random sums of the images. */
      Matrix sketches{};
    };

    /** Append a vector of length one that is orthogonal to the basis. */
    void
    append(const Field &next);

    /** Add the entry of an owned unknown to one of the @p sums. */
    void
    add_to_sketch(Complex *sums, unsigned int dof, Complex value) const;

    Problem          &problem;
    std::vector<Part> parts;
    /** For each owned unknown, twice the number of its sum, and 1 more for a
     * minus. */
    std::vector<unsigned char> buckets;
  };

  /** The length of each column, over all ranks. */
  std::vector<double>
  column_norms(const Matrix &matrix);

  /** Bits that look random, and are the same on any machine. */
  std::uint64_t
  scrambled(std::uint64_t number);
} // namespace acoustics

#endif
