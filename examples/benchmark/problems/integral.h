#ifndef GOSM_PROBLEMS_INTEGRAL_H
#define GOSM_PROBLEMS_INTEGRAL_H

#include <deal.II/fe/fe_values.h>

#include <deal.II/lac/full_matrix.h>

#include "terms.h"

namespace gosm_problems
{
  enum class Symmetry
  {
    symmetric,
    general
  };

  /** Shape function @p i at point @p q, with its gradient if @p at has that. */
  template <int dim>
  Field
  shape_function(const dealii::FEValuesBase<dim> &at,
                 const unsigned int               i,
                 const unsigned int               q)
  {
    const bool has_gradients =
      (at.get_update_flags() & dealii::update_gradients) != 0;
    const dealii::ComponentMask &is_nonzero =
      at.get_fe().get_nonzero_components(i);
    Field u;
    for (unsigned int c = 0; c < is_nonzero.size(); ++c)
      if (is_nonzero[c])
        {
          (c < 3 ? u.value[c] : u.fourth_value) =
            at.shape_value_component(i, q, c);
          if (!has_gradients)
            continue;
          const auto gradient = at.shape_grad_component(i, q, c);
          for (unsigned int d = 0; d < dim; ++d)
            (c < 3 ? u.gradient[c] : u.fourth_gradient)[d] = gradient[d];
        }
    return u;
  }

  /** Integrates bilinear forms over cells and faces. */
  template <int dim>
  class Integral
  {
  public:
    /**
     * Add a form to @p matrix. `form(q, u, terms)` appends the terms of the
     * field u at point q. A symmetric form needs a symmetric matrix.
     */
    template <typename Form>
    void
    add(const dealii::FEValuesBase<dim> &at,
        const Form                      &form,
        const Symmetry                   symmetry,
        dealii::FullMatrix<Complex>     &matrix)
    {
      terms.resize(at.dofs_per_cell);
      for (const unsigned int q : at.quadrature_point_indices())
        {
          for (const unsigned int i : at.dof_indices())
            {
              terms[i].clear();
              form(q, shape_function(at, i, q), terms[i]);
            }
          add_products(at.JxW(q), symmetry, matrix);
        }
      if (symmetry == Symmetry::symmetric)
        for (const unsigned int i : at.dof_indices())
          for (unsigned int j = 0; j < i; ++j)
            matrix(j, i) = matrix(i, j);
    }

  private:
    void
    add_products(const double                 weight,
                 const Symmetry               symmetry,
                 dealii::FullMatrix<Complex> &matrix) const
    {
      for (unsigned int i = 0; i < terms.size(); ++i)
        for (unsigned int t = 0; t < terms[i].size(); ++t)
          if (const Term &term = terms[i][t]; term.test != 0.)
            {
              const Complex     factor = weight * term.weight * term.test;
              Complex *const    row    = &matrix(i, 0);
              const std::size_t end =
                symmetry == Symmetry::symmetric ? i + 1 : terms.size();
              for (std::size_t j = 0; j < end; ++j)
                row[j] += factor * terms[j][t].trial;
            }
    }

    /** For each shape function. */
    std::vector<std::vector<Term>> terms;
  };
} // namespace gosm_problems

#endif
