#include "device_integrator.h"

#include <deal.II/dofs/dof_accessor.h>

#include <gosm/internal/compatibility.h>

namespace gosm_problems
{
  using namespace dealii;

  template <int dim>
  DeviceIntegrator<dim>::DeviceIntegrator(const Device                &device,
                                          const hp::FECollection<dim> &elements)
    : device(device)
    , elements(elements)
    , symmetry(device.is_symmetric ? Symmetry::symmetric : Symmetry::general)
  {
    using gosm::compatibility::gauss_rule;
    const auto  shape   = elements[0].reference_cell();
    const auto &mapping = shape.template get_default_linear_mapping<dim>();
    const UpdateFlags flags =
      update_values | update_quadrature_points | update_JxW_values;
    for (unsigned int e = 0; e < elements.size(); ++e)
      {
        values.push_back(std::make_unique<FEValues<dim>>(
          mapping,
          elements[e],
          gauss_rule<dim>(shape, device.degree + 1),
          flags | update_gradients));
        face_values.push_back(std::make_unique<FEFaceValues<dim>>(
          mapping,
          elements[e],
          gauss_rule<dim - 1>(shape.face_reference_cell(0), device.degree + 1),
          flags | update_normal_vectors));
      }
  }

  template <int dim>
  Field
  DeviceIntegrator<dim>::own_part(const Site &site, const Field &u) const
  {
    if (device.unknowns != Unknowns::displacement_or_pressure ||
        device.regions[site.region].material.equation == Equation::elasticity)
      return u;
    Field pressure;
    pressure.value[0]    = u.fourth_value;
    pressure.gradient[0] = u.fourth_gradient;
    return pressure;
  }

  template <int dim>
  void
  DeviceIntegrator<dim>::add_volume(const Cell &cell, CellShare &share)
  {
    FEValues<dim> &at = *values[cell->active_fe_index()];
    at.reinit(cell);
    Site site{{}, to_position(cell->center()), {}, cell->material_id()};
    const Material &material = device.regions[site.region].material;

    // The integral visits the shape functions in order, so the load rides
    // along.
    unsigned int i = 0;
    Triple       s;
    const auto   form =
      [&](const unsigned int q, const Field &field, std::vector<Term> &terms) {
        if (i == 0)
          {
            site.x = to_position(at.quadrature_point(q));
            s      = device.stretching(site.x);
          }
        const Field u = own_part(site, field);
        if (device.form)
          device.form(site, u, terms);
        else
          add_wave_terms(material, dim, s, u, terms);
        if (device.load)
          share.load[i] += at.JxW(q) * device.load(site, u);
        i = (i + 1) % at.dofs_per_cell;
      };
    integral.add(at, form, symmetry, share.matrix);
  }

  template <int dim>
  void
  DeviceIntegrator<dim>::add_face(const Cell        &cell,
                                  const unsigned int face,
                                  CellShare         &share)
  {
    Site          site       = site_of_face(cell, face);
    const Complex admittance = device.admittance(site);
    if (admittance == 0.)
      return;

    FEFaceValues<dim> &at = *face_values[cell->active_fe_index()];
    at.reinit(cell, face);
    // Each side of an inner face adds half.
    const double part = site.at_boundary ? 1 : 0.5;
    const auto   form =
      [&](const unsigned int q, const Field &u, std::vector<Term> &terms) {
        add_wall_terms(device.regions[site.region].material,
                       part * admittance,
                       to_position(at.normal_vector(q)),
                       own_part(site, u),
                       terms);
      };
    integral.add(at, form, symmetry, share.matrix);

    if (device.face_load)
      for (const unsigned int q : at.quadrature_point_indices())
        {
          site.x = to_position(at.quadrature_point(q));
          for (const unsigned int i : at.dof_indices())
            share.load[i] +=
              part * at.JxW(q) *
              device.face_load(site, own_part(site, shape_function(at, i, q)));
        }
  }

  template <int dim>
  CellShare::WetFace
  DeviceIntegrator<dim>::wet_face(const Cell &cell, const unsigned int face)
  {
    const Cell         fluid = cell->neighbor(face);
    FEFaceValues<dim> &at    = *face_values[solid_element];
    at.reinit(cell, face);

    // The neighbour is a straight simplex. Going through its own coordinates
    // relies on no orientation of the face.
    Tensor<2, dim> edges;
    for (unsigned int d = 0; d < dim; ++d)
      edges[d] = fluid->vertex(d + 1) - fluid->vertex(0);
    const Tensor<2, dim> to_unit = invert(transpose(edges));

    const FiniteElement<dim> &pressure = elements[fluid_element];
    CellShare::WetFace        wet{
      dofs_of(fluid),
      FullMatrix<double>(at.dofs_per_cell, pressure.n_dofs_per_cell())};
    for (const unsigned int q : at.quadrature_point_indices())
      {
        const Point<dim> unit(to_unit *
                              (at.quadrature_point(q) - fluid->vertex(0)));
        for (unsigned int j = 0; j < wet.matrix.n(); ++j)
          {
            const double p = pressure.shape_value_component(j, unit, dim);
            for (const unsigned int i : at.dof_indices())
              wet.matrix(i, j) +=
                p * at.JxW(q) * at.shape_value(i, q) *
                at.normal_vector(
                  q)[at.get_fe().system_to_component_index(i).first];
          }
      }
    return wet;
  }

  template <int dim>
  void
  DeviceIntegrator<dim>::integrate(const Cell &cell, CellShare &share)
  {
    share.dofs = dofs_of(cell);
    share.matrix.reinit(share.dofs.size(), share.dofs.size());
    share.load.reinit(share.dofs.size());
    share.wet_faces.clear();
    add_volume(cell, share);
    for (const unsigned int face : cell->face_indices())
      if (is_wet(cell, face))
        share.wet_faces.push_back(wet_face(cell, face));
      else if (device.admittance)
        add_face(cell, face, share);
  }

  template class DeviceIntegrator<2>;
  template class DeviceIntegrator<3>;
} // namespace gosm_problems
