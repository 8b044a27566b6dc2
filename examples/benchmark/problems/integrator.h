#ifndef GOSM_PROBLEMS_INTEGRATOR_H
#define GOSM_PROBLEMS_INTEGRATOR_H

#include <deal.II/fe/fe_values.h>

#include <deal.II/lac/full_matrix.h>

#include "equation.h"
#include "integral.h"

namespace gosm_problems
{
  /** The complex cell matrices of one element, for exp(-iωt) and unscaled. */
  template <int dim>
  class Integrator
  {
  public:
    using Cell   = typename dealii::Triangulation<dim>::cell_iterator;
    using Matrix = dealii::FullMatrix<Complex>;

    /** All arguments must outlive the integrator. */
    Integrator(const Model                      &model,
               const dealii::Mapping<dim>       &mapping,
               const dealii::FiniteElement<dim> &element);

    Matrix
    volume_matrix(const Cell &cell, VolumeForm form);

    /** The integral of Z u · v over a face. */
    Matrix
    face_matrix(const Cell &cell, unsigned int face);

    /** The matrix with its absorbing walls and sheet, and the load. */
    std::pair<Matrix, std::vector<Complex>>
    system(const Cell &cell);

    /** The squared L² distance to the plane wave. */
    double
    squared_error(const Cell &cell, const std::vector<Complex> &coefficients);

  private:
    Position
    normal(unsigned int q) const;

    void
    add_sheet(const Cell &cell, Matrix &matrix);

    /** Add the integral of density(position, q) · v. */
    void
    add_load(
      const dealii::FEValuesBase<dim>                             &at,
      const std::function<Triple(const Position &, unsigned int)> &density,
      std::vector<Complex>                                        &load) const;

    const Model              &model;
    dealii::FEValues<dim>     values;
    dealii::FEFaceValues<dim> face_values;
    Integral<dim>             integral;
  };
} // namespace gosm_problems

#endif
