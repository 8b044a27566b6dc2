#ifndef GOSM_PRECONDITIONER_H
#define GOSM_PRECONDITIONER_H

#include <gosm/schwarz_base.h>
#include <gosm/solver_fgmres.h>

namespace gosm
{
  /**
   * An approximate inverse of the matrix given to initialize(), for when the
   * true operator is another: matrix-free, at a nearby frequency, or a coupled
   * system of which this is one block.
   *
   * @warning vmult() runs a few steps of an iteration, so it is not a linear
   * operator. It needs a **flexible** method: `dealii::SolverFGMRES` on the
   * real form, or gosm::SolverFGMRES on complex vectors.
   */
  template <int dim>
  class Preconditioner : public SchwarzBase<dim>
  {
  public:
    /** The options of the Solver, and how hard one application tries. */
    struct AdditionalData : gosm::AdditionalData<dim>
    {
      /**
       * An application ends when its estimated residual has fallen by this
       * factor, or by 10⁻⁵ if the factors are in single precision.
       */
      double reduction = 1e-2;
      /** It ends after this many steps, counted afresh if the method changes.
       */
      unsigned int max_steps = 30;
    };

    /** Store @p data; initialize() checks it. */
    explicit Preconditioner(const AdditionalData &data);

    /** Change all options; those of the Solver act at the next initialize(). */
    void
    set_additional_data(const AdditionalData &data);

    /** dst ≈ A⁻¹ src, for the vectors that Solver::solve() takes. Collective.
     */
    template <typename VectorType>
    void
    vmult(VectorType &dst, const VectorType &src) const
    {
      apply(internal::for_writing(dst),
            internal::for_reading(src),
            Transposition::none);
    }

    /** dst ≈ A⁻ᵀ src, without conjugation, as in deal.II. Collective. */
    template <typename VectorType>
    void
    Tvmult(VectorType &dst, const VectorType &src) const
    {
      apply(internal::for_writing(dst),
            internal::for_reading(src),
            Transposition::transpose);
    }

  private:
    void
    apply(const internal::VectorAccess &dst,
          const internal::VectorAccess &src,
          Transposition                 transposition) const;

    double       reduction;
    unsigned int max_steps;
  };
} // namespace gosm

#endif
