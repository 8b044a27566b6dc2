#include <deal.II/fe/fe_poly.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/grid/grid_generator.h>

#include <adapter/affine_forms.h>

namespace gosm::internal
{
  namespace
  {
    template <std::size_t n>
    double
    combine_terms(const std::array<double, n> &weights,
                  const std::array<double, n> &terms)
    {
      double sum = 0;
      for (std::size_t t = 0; t < n; ++t)
        sum += weights[t] * terms[t];
      return sum;
    }
  } // namespace

  template <int dim>
  bool
  AffineForms<dim>::suits(const dealii::FiniteElement<dim> &fe)
  {
    for (unsigned int b = 0; b < fe.n_base_elements(); ++b)
      if (dynamic_cast<const dealii::FE_Poly<dim> *>(&fe.base_element(b)) ==
          nullptr)
        return false;
    // FE_Enriched is a product of such bases with functions of the real point.
    return fe.n_dofs_per_cell() <= 128 &&
           fe.get_name().find("FE_Enriched") == std::string::npos &&
           (fe.reference_cell().is_hyper_cube() ||
            fe.reference_cell().is_simplex());
  }

  template <int dim>
  AffineForms<dim>::AffineForms(
    const dealii::FiniteElement<dim>       &fe,
    const ElementParts                     &parts,
    const dealii::Quadrature<dim>          &cell_quadrature,
    const dealii::hp::QCollection<dim - 1> &face_quadratures)
  {
    using namespace dealii;
    Triangulation<dim> reference;
    const auto         shape = fe.reference_cell();
    GridGenerator::reference_cell(reference, shape);
    const typename Triangulation<dim>::cell_iterator cell = reference.begin();
    const Mapping<dim>                              &mapping =
      shape.template get_default_linear_mapping<dim>();
    const UpdateFlags flags =
      update_values | update_gradients | update_JxW_values;

    FEValues<dim> values(mapping, fe, cell_quadrature, flags);
    values.reinit(cell);
    on_cell = integrate(values, parts);
    FEFaceValues<dim> face_values(
      mapping, fe, face_quadratures, flags | update_normal_vectors);
    for (const unsigned int face : cell->face_indices())
      {
        face_values.reinit(cell, face);
        on_faces.push_back(integrate(face_values, parts));
        on_faces.back().normal = face_values.normal_vector(0);
      }
  }

  template <int dim>
  template <typename Values>
  typename AffineForms<dim>::Integrals
  AffineForms<dim>::integrate(const Values &values, const ElementParts &parts)
  {
    const auto n = static_cast<Index>(parts.real.size());
    Integrals  integrals;
    integrals.entries.reinit(n, n);
    for (const unsigned int q : values.quadrature_point_indices())
      {
        const double dx = values.JxW(q);
        integrals.measure += dx;
        for (Index k = 0; k < n; ++k)
          for (Index i = k; i < n; ++i)
            if (parts.component[i] == parts.component[k])
              {
                const auto &u    = values.shape_grad(parts.real[i], q);
                const auto &v    = values.shape_grad(parts.real[k], q);
                double     *term = integrals.entries(i, k).data();
                *term++ += values.shape_value(parts.real[i], q) *
                           values.shape_value(parts.real[k], q) * dx;
                for (unsigned int a = 0; a < dim; ++a)
                  for (unsigned int b = 0; b <= a; ++b)
                    *term++ += (u[a] * v[b] + (a != b ? u[b] * v[a] : 0.)) * dx;
              }
      }
    for (Index k = 0; k < n; ++k)
      for (Index i = 0; i < k; ++i)
        integrals.entries(i, k) = integrals.entries(k, i);
    return integrals;
  }

  template <int dim>
  typename AffineForms<dim>::Terms
  AffineForms<dim>::weights(const double                  mass,
                            const dealii::Tensor<2, dim> &metric)
  {
    Terms   result = {{mass}};
    double *next   = result.data() + 1;
    for (unsigned int a = 0; a < dim; ++a)
      for (unsigned int b = 0; b <= a; ++b)
        *next++ = metric[a][b];
    return result;
  }

  template <int dim>
  void
  AffineForms<dim>::volume(const Jacobian &jacobian,
                           const double    mass_weight,
                           Matrix<double> &form) const
  {
    const double   size    = std::abs(determinant(jacobian));
    const Jacobian inverse = invert(jacobian);
    const Terms    factors =
      weights(size * mass_weight, (size * inverse) * transpose(inverse));
    const Index n = on_cell.entries.rows();
    form.resize(n, n);
    for (Index k = 0; k < n; ++k)
      for (Index i = k; i < n; ++i)
        form(i, k) = form(k, i) = combine_terms(factors, on_cell.entries(i, k));
  }

  template <int dim>
  void
  AffineForms<dim>::surface(const Jacobian           &jacobian,
                            const unsigned int        face,
                            const std::vector<Index> &functions,
                            FaceForms                &forms) const
  {
    // Nanson's formula gives the normal and the ratio of the areas.
    const Integrals             &integrals = on_faces[face];
    const Jacobian               inverse   = invert(jacobian);
    const dealii::Tensor<1, dim> across    = integrals.normal * inverse;
    const double                 length    = across.norm();
    const double size = std::abs(determinant(jacobian)) * length;
    const dealii::Tensor<1, dim> normal = across / length;
    const Jacobian               tangential =
      inverse - outer_product(inverse * normal, normal);
    const Terms factors = weights(
      0, (size / forms.wavenumber * tangential) * transpose(tangential));

    const auto n  = static_cast<Index>(functions.size());
    forms.measure = size * integrals.measure;
    forms.mass.resize(n, n);
    forms.stiffness.resize(n, n);
    for (Index k = 0; k < n; ++k)
      for (Index i = k; i < n; ++i)
        {
          const Terms &terms = integrals.entries(functions[i], functions[k]);
          forms.mass(i, k)   = forms.mass(k, i) =
            forms.wavenumber * size * terms[0];
          forms.stiffness(i, k) = forms.stiffness(k, i) =
            combine_terms(factors, terms);
        }
  }

  template class AffineForms<2>;
  template class AffineForms<3>;
} // namespace gosm::internal
