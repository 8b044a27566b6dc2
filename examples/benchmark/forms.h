#ifndef GOSM_BENCHMARK_FORMS_H
#define GOSM_BENCHMARK_FORMS_H

#include <deal.II/fe/fe_values.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

#include <complex>

#include "case.h"

namespace benchmark
{
  using Complex = std::complex<double>;

  /** The solid's pressure speed. Its shear speed and its density are 1. */
  constexpr double pressure_speed = 2;

  /** The weak form of an equation on one cell, for exp(-iωt). */
  template <int dim>
  class Forms
  {
  public:
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    Forms(const Case                       &job,
          const dealii::FiniteElement<dim> &element,
          double                            wavenumber);

    /**
     * α stiffness - κ² β mass, and absorption on the faces in the bit set
     * @p walls.
     */
    dealii::FullMatrix<Complex>
    matrix(const Cell &cell, unsigned int walls);

    /** The load of a Gaussian of the given @p width, along no axis if a vector.
     */
    dealii::Vector<Complex>
    load(const Cell &cell, const dealii::Point<dim> &center, double width);

  private:
    /** How deep @p point lies in the layer along each axis, from 0 to 1. */
    dealii::Tensor<1, dim>
    depth_in_layer(const dealii::Point<dim> &point) const;

    /** A shape function in the layer's complex coordinates. */
    struct Stretched
    {
      dealii::Tensor<1, dim, Complex> value;
      /** By component, then by direction. The stiffness is flux : gradient. */
      dealii::Tensor<2, dim, Complex> gradient;
      dealii::Tensor<2, dim, Complex> flux;
    };

    Stretched
    stretched(unsigned int                           i,
              unsigned int                           q,
              const dealii::Tensor<1, dim, Complex> &s) const;

    /** These two add to the lower triangle. */
    void
    add_volume(const Material              &material,
               dealii::FullMatrix<Complex> &result) const;

    void
    add_wall(dealii::FullMatrix<Complex> &result) const;

    double
    wall_term(unsigned int i, unsigned int j, unsigned int q) const;

    const Case                               job;
    const Equation                           equation;
    const double                             wavenumber;
    const dealii::FEValuesExtractors::Vector field{0};
    dealii::FEValues<dim>                    volume;
    dealii::FEFaceValues<dim>                wall;
  };
} // namespace benchmark

#endif
