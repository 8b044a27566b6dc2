#ifndef GOSM_ACOUSTICS_TERM_MATRIX_H
#define GOSM_ACOUSTICS_TERM_MATRIX_H

#include <acoustics/fem/problem.h>

namespace acoustics
{
  /**
   * The matrix of a Term on this rank's elements, in local indices. It stores
   * only the rows that it has, which for a wall are few.
   */
  class TermMatrix
  {
  public:
    /** Collective. */
    TermMatrix(Problem &problem, const Term &term);

    /** Set this matrix's rows of @p dst. */
    void
    vmult(Complex *dst, const Complex *src) const;

    /** The owned unknowns at which a condensed product need not be 0. */
    std::vector<unsigned int> support;

  private:
    std::vector<unsigned int> rows;
    std::vector<std::size_t>  starts{0};
    std::vector<unsigned int> columns;
    std::vector<double>       values;
  };
} // namespace acoustics

#endif
