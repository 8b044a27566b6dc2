#ifndef GOSM_ADAPTER_SHAPE_FEATURES_H
#define GOSM_ADAPTER_SHAPE_FEATURES_H

#include <deal.II/fe/fe_values.h>

#include <base/blas.h>
#include <decomposition/mesh_tables.h>

namespace gosm::internal
{
  /**
   * FEValues that reuse nothing of the previous cell. deal.II's do, but only
   * with one thread, which would make the rounding depend on the threads.
   */
  template <int dim>
  class CellValues : public dealii::FEValues<dim>
  {
  public:
    using dealii::FEValues<dim>::FEValues;

    template <typename Cell>
    void
    move_to(const Cell &cell)
    {
      this->cell_similarity = dealii::CellSimilarity::invalid_next_cell;
      this->reinit(cell);
    }
  };

  /**
   * A symmetric form as a weighted sum of squares: each shape function has a
   * few features at each quadrature point (the entries of its gradient, say),
   * and the matrix is F W Fᵀ.
   */
  class FeatureTable
  {
  public:
    void
    reset(const Index n_functions)
    {
      rows = n_functions;
      features.clear();
      weighted.clear();
    }

    /** Add the feature f(function), whose square has the given weight. */
    template <typename Function>
    void
    add(const double weight, const Function &f)
    {
      for (Index i = 0; i < rows; ++i)
        {
          features.push_back(f(i));
          weighted.push_back(weight * features.back());
        }
    }

    void
    integrate(Matrix<double> &form) const
    {
      const auto n_features =
        static_cast<Index>(rows > 0 ? features.size() / rows : 0);
      form.reinit(rows, rows);
      multiply(form.view(),
               Op::plain,
               {weighted.data(), rows, n_features, rows},
               Op::transposed,
               {features.data(), rows, n_features, rows});
    }

  private:
    Index               rows = 0;
    std::vector<double> features;
    std::vector<double> weighted;
  };

  /** Some shape functions at one quadrature point, as fields of n components.
   */
  template <int dim>
  class ShapeFields
  {
  public:
    using Gradient = dealii::Tensor<1, dim>;

    void
    evaluate(const dealii::FEValuesBase<dim> &fe_values,
             const std::vector<unsigned int> &functions,
             const unsigned int               components,
             const unsigned int               q)
    {
      n_components = components;
      values.clear();
      gradients.clear();
      for (const unsigned int i : functions)
        for (unsigned int c = 0; c < n_components; ++c)
          {
            values.push_back(fe_values.shape_value_component(i, q, c));
            gradients.push_back(fe_values.shape_grad_component(i, q, c));
          }
    }

    double
    value(const Index i, const unsigned int c) const
    {
      return values[i * n_components + c];
    }

    const Gradient &
    gradient(const Index i, const unsigned int c) const
    {
      return gradients[i * n_components + c];
    }

    /** For fields of dim components, like the next two. */
    double
    along(const Index i, const Gradient &direction) const
    {
      double sum = 0;
      for (unsigned int c = 0; c < dim; ++c)
        sum += value(i, c) * direction[c];
      return sum;
    }

    double
    divergence(const Index i) const
    {
      double sum = 0;
      for (unsigned int c = 0; c < dim; ++c)
        sum += gradient(i, c)[c];
      return sum;
    }

    /** Component @p c of the curl; in 2D only the third exists. */
    double
    curl(const Index i, const unsigned int c) const
    {
      const unsigned int a = (c + 1) % 3;
      const unsigned int b = (c + 2) % 3;
      return gradient(i, b)[a] - gradient(i, a)[b];
    }

    void
    add_mass(FeatureTable &table, const double weight) const
    {
      for (unsigned int c = 0; c < n_components; ++c)
        table.add(weight, [&](const Index i) { return value(i, c); });
    }

    /** The stiffness for a unit coefficient; @p speed_ratio is c_p / c_s. */
    void
    add_stiffness(FeatureTable  &table,
                  const double   weight,
                  const Equation equation,
                  const double   speed_ratio) const
    {
      if (equation == Equation::maxwell)
        for (unsigned int c = dim == 2 ? 2 : 0; c < 3; ++c)
          table.add(weight, [&](const Index i) { return curl(i, c); });
      else if (equation == Equation::elasticity)
        {
          // 2 ε : ε + (λ / μ) div²
          for (unsigned int c = 0; c < dim; ++c)
            for (unsigned int d = 0; d <= c; ++d)
              table.add(c == d ? weight / 2 : weight, [&](const Index i) {
                return gradient(i, c)[d] + gradient(i, d)[c];
              });
          table.add(weight * (speed_ratio * speed_ratio - 2),
                    [&](const Index i) { return divergence(i); });
        }
      else
        for (unsigned int c = 0; c < n_components; ++c)
          for (unsigned int d = 0; d < dim; ++d)
            table.add(weight, [&](const Index i) { return gradient(i, c)[d]; });
    }

    /** The mass of the trace, which for Maxwell is the tangential part. */
    void
    add_surface_mass(FeatureTable   &table,
                     const double    weight,
                     const Equation  equation,
                     const Gradient &normal) const
    {
      if (equation == Equation::maxwell)
        for (unsigned int c = 0; c < dim; ++c)
          table.add(weight, [&](const Index i) {
            return value(i, c) - along(i, normal) * normal[c];
          });
      else
        add_mass(table, weight);
    }

    /** Squares of the surface gradient, or for Maxwell of the surface curl. */
    void
    add_surface_stiffness(FeatureTable   &table,
                          const double    weight,
                          const Equation  equation,
                          const Gradient &normal) const
    {
      if (equation != Equation::maxwell)
        for (unsigned int c = 0; c < n_components; ++c)
          for (unsigned int d = 0; d < dim; ++d)
            table.add(weight, [&](const Index i) {
              return gradient(i, c)[d] - (gradient(i, c) * normal) * normal[d];
            });
      else if constexpr (dim == 3)
        table.add(weight, [&](const Index i) {
          return curl(i, 0) * normal[0] + curl(i, 1) * normal[1] +
                 curl(i, 2) * normal[2];
        });
    }

  private:
    unsigned int          n_components = 1;
    std::vector<double>   values;
    std::vector<Gradient> gradients;
  };
} // namespace gosm::internal

#endif
