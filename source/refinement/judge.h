#ifndef GOSM_REFINEMENT_JUDGE_H
#define GOSM_REFINEMENT_JUDGE_H

#include <system/balance.h>

namespace gosm::internal
{
  /** What an answer has to meet. */
  struct Accuracy
  {
    enum class WeakFields
    {
      ignored,
      /** As far as exact factors in double precision get. */
      wanted,
      required
    };

    /** The SolverControl's bound on ‖b - A x‖. */
    double target = 0;
    /** Its bound that is relative to the first residual, if it has one. */
    double reduction = 0;
    /** The part of the target that is not. */
    double tolerance = 0;
    /** If set, the bounds give way to the accuracy of a direct solve. */
    bool       is_direct   = false;
    WeakFields weak_fields = WeakFields::ignored;
  };

  /** What a residual says of one right-hand side. */
  struct Assessment
  {
    /** ‖b - A x‖. */
    double plain = 0;
    /** The largest ratio of a norm of the residual to its bound, without its
     * rounding errors. */
    double excess = 0;
    /** That ratio for the backward error, if weak fields count. */
    double weak_excess = 0;
    /** That ratio for the balanced norm, which measures progress in any units.
     */
    double size = 0;
    /** The balanced norm with the rounding errors, over that of the load. */
    double share_of_load = 0;
    /** The largest |r| / (|A| |x| + |b|) of any row. */
    double backward_error = 0;
    /** Whether each norm that exceeds its bound is near its rounding errors. */
    bool is_near_rounding = false;
  };

  /**
   * Decides whether an answer is right. ‖b - A x‖ depends on the units of the
   * rows, so a penalty, a weak region or a second field can hide an error in
   * it. The residual must therefore gain as many digits in two more norms: with
   * equilibrated rows, and in the units of the Balance. Everything is
   * collective.
   */
  class Judge
  {
  public:
    /** The @p load is what is left of @p b once fixed and dominant rows are
     * solved. */
    Judge(const System   &system,
          const Balance  &balance,
          const Vectors  &b,
          const Vectors  &load,
          const Accuracy &accuracy,
          double          epsilon);

    /**
     * Complete the @p results, which have the plain norms. @p x has its ghosts.
     * The entries of its @p residual that are only rounding errors become zero,
     * so that a correction goes to the others.
     */
    void
    assess(std::vector<Assessment> &results,
           Vectors                 &residual,
           const Vectors           &x);

    /** Whether the answer for a column is x without its free unknowns. */
    bool
    has_no_load(const Index column) const
    {
      return columns[column].loads[balanced] == 0;
    }

  private:
    enum Norm
    {
      plain,
      equilibrated,
      balanced,
      n_norms
    };
    using Norms = std::array<double, n_norms>;

    struct Column
    {
      Norms loads;
      /** Relative to the loads. */
      Norms bounds;
    };

    /** Sums of squares, and largest values, over some rows. */
    struct Sums;

    Norms
    weights_of(Index row) const;

    Sums
    sum_rows(const Vectors &residual, Index column) const;

    const System       &system;
    const Balance      &balance;
    const Vectors      &b;
    const Accuracy      accuracy;
    const double        epsilon;
    std::vector<Column> columns;
    std::vector<bool>   is_dominant;
    /** |A| |x| + |b|. */
    Matrix<double> sizes;
  };
} // namespace gosm::internal

#endif
