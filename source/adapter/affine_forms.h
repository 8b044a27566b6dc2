#ifndef GOSM_ADAPTER_AFFINE_FORMS_H
#define GOSM_ADAPTER_AFFINE_FORMS_H

#include <deal.II/fe/fe.h>

#include <deal.II/hp/q_collection.h>

#include <adapter/raw_mesh.h>
#include <decomposition/cell_forms.h>

namespace gosm::internal
{
  /**
   * The Helmholtz forms on cells that are affine images of the reference cell.
   * With the Jacobian J, each is a combination of the reference integrals of
   * φ φ and ∂φ ∂φ, whose weights are |det J| and the entries of J⁻¹ J⁻ᵀ.
   */
  template <int dim>
  class AffineForms
  {
  public:
    using Jacobian = dealii::Tensor<2, dim>;

    /** Whether the element's functions are mapped without any factor, and are
     * few enough for tables. */
    static bool
    suits(const dealii::FiniteElement<dim> &fe);

    AffineForms(const dealii::FiniteElement<dim>       &fe,
                const ElementParts                     &parts,
                const dealii::Quadrature<dim>          &cell_quadrature,
                const dealii::hp::QCollection<dim - 1> &face_quadratures);

    /** Stiffness + @p mass_weight mass. */
    void
    volume(const Jacobian &jacobian,
           double          mass_weight,
           Matrix<double> &form) const;

    /** The mass, stiffness and measure of a face, for forms.wavenumber. */
    void
    surface(const Jacobian           &jacobian,
            unsigned int              face,
            const std::vector<Index> &functions,
            FaceForms                &forms) const;

  private:
    /** The mass, and then ∂a φ ∂b φ + ∂b φ ∂a φ for b < a, or ∂a φ ∂a φ. */
    using Terms = std::array<double, 1 + dim *(dim + 1) / 2>;

    struct Integrals
    {
      Matrix<Terms>          entries;
      double                 measure = 0;
      dealii::Tensor<1, dim> normal;
    };

    template <typename Values>
    static Integrals
    integrate(const Values &values, const ElementParts &parts);

    static Terms
    weights(double mass, const dealii::Tensor<2, dim> &metric);

    Integrals              on_cell;
    std::vector<Integrals> on_faces;
  };
} // namespace gosm::internal

#endif
