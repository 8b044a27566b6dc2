#ifndef GOSM_ADAPTER_EDGE_FORMS_H
#define GOSM_ADAPTER_EDGE_FORMS_H

#include <deal.II/fe/fe_q.h>

#include <adapter/raw_mesh.h>
#include <adapter/shape_features.h>
#include <decomposition/cell_forms.h>

namespace gosm::internal
{
  /**
   * What only edge elements need: the coefficients of a constant field, and the
   * weak surface divergence against the nodal functions of a face.
   */
  template <int dim>
  class EdgeForms
  {
  public:
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    // Up to degree two, a vertex, line or face has at most one node.
    EdgeForms(const dealii::Mapping<dim>        &mapping,
              const dealii::FiniteElement<dim>  &fe,
              const ElementParts                &parts,
              const dealii::Quadrature<dim - 1> &face_quadrature)
      : functions(parts.real)
      , per_line(fe.n_dofs_per_line() / (parts.imaginary.empty() ? 1 : 2))
      , nodal_fe(std::min(fe.degree, 2U))
      , nodal_face(mapping,
                   nodal_fe,
                   face_quadrature,
                   dealii::update_values | dealii::update_gradients)
      , at_midpoints(mapping, fe, line_midpoints(), dealii::update_values)
    {}

    /** The bases are hierarchical: a constant needs each line's first function.
     */
    void
    constant_field(const Cell &cell, std::vector<double> &coefficients)
    {
      at_midpoints.move_to(cell);
      for (const unsigned int line : cell->line_indices())
        {
          const auto tangent =
            cell->vertex(Cube::line_to_cell_vertices(line, 1)) -
            cell->vertex(Cube::line_to_cell_vertices(line, 0));
          const unsigned int first       = line * per_line;
          double             of_field    = 0;
          double             of_function = 0;
          for (unsigned int c = 0; c < dim; ++c)
            {
              of_field += tangent[c];
              of_function += tangent[c] * at_midpoints.shape_value_component(
                                            functions[first], line, c);
            }
          coefficients[first] = of_function != 0 ? of_field / of_function : 0;
        }
    }

    /** Size the divergence for the given functions of a face. */
    void
    start_face(const Cell               &cell,
               const unsigned int        face,
               const std::vector<Index> &face_functions,
               FaceForms                &forms)
    {
      nodal_face.reinit(
        typename dealii::Triangulation<dim>::cell_iterator(cell), face);
      forms.divergence.reinit(n_nodes(),
                              static_cast<Index>(face_functions.size()));
      forms.node_mass.assign(n_nodes(), 0.);
      forms.nodes_on_line = {};
      for (const Index function : face_functions)
        {
          const unsigned int line = function / per_line;
          for (Index a = 0; line < Cube::lines_per_cell && a < n_nodes(); ++a)
            if (const unsigned int node = nodal_fe.face_to_cell_index(a, face);
                node == Cube::line_to_cell_vertices(line, 0) ||
                node == Cube::line_to_cell_vertices(line, 1) ||
                node == Cube::vertices_per_cell + line)
              forms.nodes_on_line.items.push_back(a);
          forms.nodes_on_line.close_list();
        }
    }

    void
    add_point(const unsigned int            face,
              const unsigned int            q,
              const ShapeFields<dim>       &fields,
              const dealii::Tensor<1, dim> &normal,
              const double                  ds,
              FaceForms                    &forms) const
    {
      for (Index a = 0; a < n_nodes(); ++a)
        {
          const unsigned int node = nodal_fe.face_to_cell_index(a, face);
          const dealii::Tensor<1, dim> gradient =
            nodal_face.shape_grad(node, q);
          forms.node_mass[a] +=
            forms.wavenumber * nodal_face.shape_value(node, q) * ds;
          for (Index i = 0; i < forms.divergence.cols(); ++i)
            forms.divergence(a, i) +=
              fields.along(i, gradient - (gradient * normal) * normal) * ds;
        }
    }

    void
    name_nodes(const Cell        &cell,
               const unsigned int face,
               FaceForms         &forms) const
    {
      forms.nodes.clear();
      for (Index a = 0; a < n_nodes(); ++a)
        if (const unsigned int node = nodal_fe.face_to_cell_index(a, face);
            node < Cube::vertices_per_cell)
          forms.nodes.push_back(3 * GlobalIndex(cell->vertex_index(node)));
        else if (const unsigned int line = node - Cube::vertices_per_cell;
                 line < Cube::lines_per_cell)
          forms.nodes.push_back(3 * GlobalIndex(cell->line_index(line)) + 1);
        else
          forms.nodes.push_back(3 * GlobalIndex(cell->face_index(face)) + 2);
    }

  private:
    using Cube = dealii::GeometryInfo<dim>;

    static dealii::Quadrature<dim>
    line_midpoints()
    {
      std::vector<dealii::Point<dim>> points;
      for (unsigned int line = 0; line < Cube::lines_per_cell; ++line)
        points.emplace_back(
          (Cube::unit_cell_vertex(Cube::line_to_cell_vertices(line, 0)) +
           Cube::unit_cell_vertex(Cube::line_to_cell_vertices(line, 1))) /
          2);
      return {points, std::vector<double>(points.size(), 1.)};
    }

    Index
    n_nodes() const
    {
      return nodal_fe.n_dofs_per_face();
    }

    const std::vector<unsigned int> &functions;
    const unsigned int               per_line;
    const dealii::FE_Q<dim>          nodal_fe;
    dealii::FEFaceValues<dim>        nodal_face;
    CellValues<dim>                  at_midpoints;
  };
} // namespace gosm::internal

#endif
