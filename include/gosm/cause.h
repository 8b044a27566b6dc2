#ifndef GOSM_CAUSE_H
#define GOSM_CAUSE_H

namespace gosm
{
  /** The kinds of failure that a program may want to tell apart. */
  enum class Cause
  {
    /** An option is out of range, or two options contradict each other. */
    invalid_option,
    /** A matrix, vector or constraint set is unusable as it stands. */
    invalid_input,
    /** The input is valid, but outside what gosm solves. */
    unsupported,
    /** A function was called before a successful initialize(). */
    not_initialized,
    /** A matrix that has to be factorised is singular. */
    singular_matrix,
    /** The problem does not fit in the memory limit. */
    out_of_memory,
    /** MUMPS, UMFPACK, METIS or LAPACK reported an error of another kind. */
    library_failure,
    /** Another rank threw an exception that is not an Error. */
    other_rank
  };
} // namespace gosm

#endif
