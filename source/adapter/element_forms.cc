#include <deal.II/base/quadrature_lib.h>


#include <deal.II/fe/mapping_cartesian.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

#include <adapter/affine_forms.h>
#include <adapter/cell_shape.h>
#include <gosm/internal/compatibility.h>

#include <adapter/edge_forms.h>
#include <adapter/element_forms.h>
#include <base/fail.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  namespace
  {
    using namespace dealii;

    /** Whether the mapping is the (multi)linear one through the cell's
     * vertices. */
    template <int dim>
    bool
    is_straight_mapping(const Mapping<dim> &mapping)
    {
      const auto *const on_cubes =
        dynamic_cast<const MappingQ<dim> *>(&mapping);
      const auto *const on_others =
        dynamic_cast<const MappingFE<dim> *>(&mapping);
      return mapping.preserves_vertex_locations() &&
             ((on_cubes != nullptr && on_cubes->get_degree() == 1) ||
              (on_others != nullptr && on_others->get_degree() == 1) ||
              dynamic_cast<const MappingCartesian<dim> *>(&mapping) != nullptr);
    }

    /** The extent of a cell along the normal of one of its faces. */
    template <int dim, typename Cell>
    double
    height_above(const Cell        &cell,
                 const unsigned int f,
                 const Shape<dim>  &shape)
    {
      const auto face = cell->face(f);
      const auto side = [&](const unsigned int v) {
        return face->vertex(v) - face->vertex(0);
      };
      Tensor<1, dim> normal;
      if constexpr (dim == 2)
        normal = cross_product_2d(side(1));
      else
        normal = cross_product_3d(side(1), side(2));
      double low  = 0;
      double high = 0;
      for (unsigned int v = 1; v < shape.n_vertices; ++v)
        {
          low  = std::min(low, shape.edges[v] * normal);
          high = std::max(high, shape.edges[v] * normal);
        }
      return high > low ? (high - low) / normal.norm() : 0;
    }

    /** The evaluators of one element, and its latest forms for reuse on grids.
     */
    template <int dim>
    struct Evaluators
    {
      Evaluators(const Mapping<dim>       &mapping,
                 const FiniteElement<dim> &fe,
                 const ElementParts       &parts,
                 const bool                is_nodal_helmholtz)
        : mapping(mapping)
        , fe(fe)
        , cell(mapping, fe, gauss<dim>(fe.reference_cell()), flags)
        , is_straight(is_straight_mapping(mapping))
        , orients_by_vertices(fe.get_name().find("FE_NedelecSZ") !=
                              std::string::npos)
        , face_functions(fe.reference_cell().n_faces())
        , face_shapes(face_functions.size())
        , face_forms(face_functions.size())
      {
        hp::QCollection<dim - 1> quadratures;
        for (unsigned int f = 0; f < fe.n_unique_faces(); ++f)
          quadratures.push_back(
            gauss<dim - 1>(fe.reference_cell().face_reference_cell(f)));
        face = std::make_unique<FEFaceValues<dim>>(
          mapping, fe, quadratures, flags | update_normal_vectors);

        if (is_straight && is_nodal_helmholtz && AffineForms<dim>::suits(fe))
          affine.emplace(fe, parts, cell.get_quadrature(), quadratures);
      }

      template <int rule_dim, typename Cell>
      Quadrature<rule_dim>
      gauss(const Cell &shape) const
      {
        // deal.II's simplex rules end at four points a direction.
        return compatibility::gauss_rule<rule_dim>(
          shape,
          shape.is_hyper_cube() ? fe.degree + 1 : std::min(fe.degree + 1, 4U));
      }

      static inline const UpdateFlags flags =
        update_values | update_gradients | update_JxW_values;

      const Mapping<dim>                &mapping;
      const FiniteElement<dim>          &fe;
      CellValues<dim>                    cell;
      std::unique_ptr<FEFaceValues<dim>> face;
      const bool                         is_straight;
      const bool                         orients_by_vertices;
      std::optional<AffineForms<dim>>    affine;

      std::vector<std::optional<std::vector<Index>>> face_functions;
      Shape<dim>                                     cell_shape;
      Matrix<double>                                 cell_form;
      std::vector<Shape<dim>>                        face_shapes;
      std::vector<FaceForms>                         face_forms;

      std::unique_ptr<EdgeForms<dim>> edges;
      Shape<dim>                      field_shape;
      std::vector<double>             field;

      std::vector<unsigned int> selected;
      ShapeFields<dim>          fields;
      FeatureTable              mass;
      FeatureTable              stiffness;
      FeatureTable              absorption;
    };

    template <int dim>
    class ElementForms final : public CellForms
    {
    public:
      ElementForms(const hp::MappingCollection<dim> &mappings,
                   const DoFHandler<dim>            &dof_handler,
                   CellMaterials                     materials,
                   const RawMesh                    &mesh,
                   const OwnedCells<dim>            &cells)
        : mappings(mappings)
        , elements(dof_handler.get_fe_collection())
        , parts(mesh.elements)
        , cells(cells)
        , materials(std::move(materials))
        , equation(mesh.tables.equation)
        , n_components(mesh.n_components)
        , is_nodal(mesh.tables.is_nodal)
      {
        if (mappings.size() > 1 && mappings.size() != elements.size())
          fail(Cause::invalid_input,
               "There are ",
               mappings.size(),
               " mappings for ",
               elements.size(),
               " elements. Give one mapping, or one for each element.");
        for (unsigned int m = 0; m < mappings.size(); ++m)
          are_thread_safe = are_thread_safe && is_straight_mapping(mappings[m]);
      }

      void
      start_subdomain() override
      {
        for (const auto &e : of_thread.get(elements.size()))
          if (e)
            {
              e->cell_shape.is_simple = e->field_shape.is_simple = false;
              for (Shape<dim> &shape : e->face_shapes)
                shape.is_simple = false;
            }
      }

      const Matrix<double> &
      volume(const Index cell, const double mass_sign) override
      {
        Evaluators<dim> &e = evaluators_of(cell);
        if (is_cached(cell, e, mass_sign, e.cell_shape))
          return e.cell_form;

        const double wavenumber = e.cell_shape.resolved_wavenumber(e.fe.degree);
        const double mass_weight = mass_sign * wavenumber * wavenumber;
        if (const auto jacobian =
              e.affine ? e.cell_shape.jacobian() : std::nullopt)
          e.affine->volume(*jacobian, mass_weight, e.cell_form);
        else
          integrate_cell(cell, mass_weight, e);
        if (!std::all_of(e.cell_form.column(0),
                         e.cell_form.column(e.cell_form.cols()),
                         [](const double x) { return std::isfinite(x); }))
          fail(
            Cause::invalid_input,
            "The cell at (",
            cells[cell]->center(),
            ") is degenerate: its matrices are NaN or Inf. Repair the mesh.");
        return e.cell_form;
      }

      const std::vector<Index> &
      face_functions(const Index cell, const unsigned int face) override
      {
        const unsigned int fe_index = cells[cell]->active_fe_index();
        if (parts[fe_index].real.empty())
          return no_functions;

        // Matching indices works for every element, which the face tables of
        // FiniteElement do not. The set does not depend on the orientation.
        auto &functions = evaluators_of(cell).face_functions[face];
        if (!functions)
          {
            std::vector<Dof> on_cell(elements[fe_index].n_dofs_per_cell());
            std::vector<Dof> on_face(elements[fe_index].n_dofs_per_face(face));
            cells[cell]->get_dof_indices(on_cell);
            cells[cell]->face(face)->get_dof_indices(on_face, fe_index);
            functions.emplace();
            for (Index i = 0; i < parts[fe_index].real.size(); ++i)
              if (std::count(on_face.begin(),
                             on_face.end(),
                             on_cell[parts[fe_index].real[i]]) > 0)
                functions->push_back(i);
          }
        return *functions;
      }

      const FaceForms &
      surface(const Index cell, const unsigned int face) override
      {
        Evaluators<dim>  &e     = evaluators_of(cell);
        FaceForms        &forms = e.face_forms[face];
        const Shape<dim> &shape = e.face_shapes[face];
        if (!is_cached(cell, e, 1, e.face_shapes[face]))
          {
            forms.wavenumber = shape.resolved_wavenumber(e.fe.degree);
            if (const auto jacobian =
                  e.affine ? shape.jacobian() : std::nullopt)
              e.affine->surface(
                *jacobian, face, face_functions(cell, face), forms);
            else
              integrate_face(cell, face, e, forms);

            const double square =
              (e.fe.reference_cell().is_hyper_cube() ? 1 : 2) * forms.measure;
            forms.spacing =
              (dim == 2 ? forms.measure : std::sqrt(square)) / e.fe.degree;
            forms.depth = height_above(cells[cell], face, shape) / e.fe.degree;
            forms.speed_ratio =
              equation == Equation::elasticity ? shape.speed_ratio : 1;
            if (equation == Equation::elasticity)
              e.absorption.integrate(forms.absorption);
            else
              forms.absorption = forms.mass;
          }
        if (e.edges)
          e.edges->name_nodes(cells[cell], face, forms);
        return forms;
      }

      void
      constant_field(const Index          cell,
                     std::vector<double> &coefficients) override
      {
        const std::vector<unsigned int> &functions =
          parts[cells[cell]->active_fe_index()].real;
        coefficients.clear();
        if (functions.empty())
          return;
        Evaluators<dim> &e = evaluators_of(cell);
        if (!is_cached(cell, e, 1, e.field_shape))
          {
            e.field.assign(functions.size(), 0.);
            e.edges->constant_field(cells[cell], e.field);
          }
        coefficients = e.field;
      }

      double
      wavenumber(const Index cell) const override
      {
        return materials.wavenumber(cell);
      }

    private:
      Evaluators<dim> &
      evaluators_of(const Index cell)
      {
        const unsigned int index      = cells[cell]->active_fe_index();
        auto              &evaluators = of_thread.get(elements.size());
        if (!evaluators[index])
          {
            const auto          shape = elements[index].reference_cell();
            const Mapping<dim> &mapping =
              mappings.size() == 0 ?
                shape.template get_default_linear_mapping<dim>() :
                mappings[mappings.size() > 1 ? index : 0];
            if (!mapping.is_compatible_with(shape))
              fail(Cause::invalid_input,
                   "The mapping does not fit the cells of ",
                   elements[index].get_name(),
                   ". Pass the mapping that the matrix was assembled with.");
            evaluators[index] = std::make_unique<Evaluators<dim>>(
              mapping,
              elements[index],
              parts[index],
              is_nodal && equation == Equation::helmholtz);
            if (equation == Equation::maxwell && !parts[index].real.empty())
              evaluators[index]->edges = std::make_unique<EdgeForms<dim>>(
                mapping,
                elements[index],
                parts[index],
                evaluators[index]->face->get_quadrature());
          }
        return *evaluators[index];
      }

      /** Whether @p cell is a translate of the @p latest, which it then
       * becomes. */
      bool
      is_cached(const Index            cell,
                const Evaluators<dim> &e,
                const double           mass_sign,
                Shape<dim>            &latest) const
      {
        Shape<dim> shape;
        shape.wavenumber    = materials.wavenumber(cell);
        shape.speed_ratio   = materials.speed_ratio(cell);
        shape.variant       = mass_sign;
        const auto iterator = cells[cell];
        shape.n_vertices    = iterator->n_vertices();
        const auto measure  = [&](const auto &vertex) {
          const Point<dim> origin = vertex(0);
          for (unsigned int v = 1; v < shape.n_vertices; ++v)
            shape.edges[v] = vertex(v) - origin;
        };
        if (e.is_straight)
          measure([&](const unsigned int v) { return iterator->vertex(v); });
        else
          measure([mapped = e.mapping.get_vertices(iterator)](
                    const unsigned int v) { return mapped[v]; });
        bool &is_simple = shape.is_simple;
        is_simple =
          e.is_straight && (is_nodal || equation == Equation::maxwell);

        // FE_NedelecSZ orients by vertex numbers, FE_Nedelec by the cell's
        // flags.
        if (is_simple && !is_nodal)
          {
            for (unsigned int v = 0;
                 e.orients_by_vertices && v < shape.n_vertices;
                 ++v)
              for (unsigned int w = 0; w < v; ++w)
                shape.variant =
                  2 * shape.variant +
                  (iterator->vertex_index(v) < iterator->vertex_index(w) ?
                     mass_sign :
                     0);
            for (const unsigned int line : iterator->line_indices())
              is_simple =
                is_simple && compatibility::line_is_standard(iterator, line);
            for (const unsigned int f : iterator->face_indices())
              is_simple = is_simple && iterator->face_orientation(f) &&
                          !iterator->face_flip(f) &&
                          !iterator->face_rotation(f);
          }

        if (shape.matches(latest))
          return true;
        latest = shape;
        return false;
      }

      void
      integrate_cell(const Index      cell,
                     const double     mass_weight,
                     Evaluators<dim> &e)
      {
        const std::vector<unsigned int> &functions =
          parts[cells[cell]->active_fe_index()].real;
        e.cell.move_to(cells[cell]);
        e.stiffness.reset(static_cast<Index>(functions.size()));
        for (const unsigned int q : e.cell.quadrature_point_indices())
          {
            e.fields.evaluate(e.cell, functions, n_components, q);
            const double dx = std::abs(e.cell.JxW(q));
            e.fields.add_stiffness(
              e.stiffness, dx, equation, e.cell_shape.speed_ratio);
            e.fields.add_mass(e.stiffness, mass_weight * dx);
          }
        e.stiffness.integrate(e.cell_form);
      }

      void
      integrate_face(const Index        cell,
                     const unsigned int face,
                     Evaluators<dim>   &e,
                     FaceForms         &forms)
      {
        const double wavenumber = forms.wavenumber;
        e.selected.clear();
        for (const Index i : face_functions(cell, face))
          e.selected.push_back(parts[cells[cell]->active_fe_index()].real[i]);

        e.face->reinit(cells[cell], face);
        for (FeatureTable *table : {&e.mass, &e.stiffness, &e.absorption})
          table->reset(static_cast<Index>(e.selected.size()));
        if (e.edges)
          e.edges->start_face(
            cells[cell], face, *e.face_functions[face], forms);

        forms.measure = 0;
        for (const unsigned int q : e.face->quadrature_point_indices())
          {
            const Tensor<1, dim> normal = e.face->normal_vector(q);
            const double         ds     = e.face->JxW(q);
            e.fields.evaluate(*e.face, e.selected, n_components, q);
            e.fields.add_surface_mass(
              e.mass, wavenumber * ds, equation, normal);
            e.fields.add_surface_stiffness(
              e.stiffness, ds / wavenumber, equation, normal);
            forms.measure += ds;

            if (equation == Equation::elasticity)
              {
                e.fields.add_mass(e.absorption, wavenumber * ds);
                e.absorption.add(
                  (e.face_shapes[face].speed_ratio - 1) * wavenumber * ds,
                  [&](const Index i) { return e.fields.along(i, normal); });
              }
            if (e.edges)
              e.edges->add_point(face, q, e.fields, normal, ds, forms);
          }
        e.mass.integrate(forms.mass);
        e.stiffness.integrate(forms.stiffness);
      }


      const hp::MappingCollection<dim> &mappings;
      const hp::FECollection<dim>      &elements;
      const std::vector<ElementParts>  &parts;
      const OwnedCells<dim>            &cells;
      const CellMaterials               materials;
      const Equation                    equation;
      const unsigned int                n_components;
      const bool                        is_nodal;

      PerThread<std::vector<std::unique_ptr<Evaluators<dim>>>> of_thread;
      const std::vector<Index>                                 no_functions;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<CellForms>
  make_element_forms(const hp::MappingCollection<dim> &mappings,
                     const DoFHandler<dim>            &dof_handler,
                     CellMaterials                     materials,
                     const RawMesh                    &mesh,
                     const OwnedCells<dim>            &cells)
  {
    return std::make_unique<ElementForms<dim>>(
      mappings, dof_handler, std::move(materials), mesh, cells);
  }

  template std::unique_ptr<CellForms>
  make_element_forms(const hp::MappingCollection<2> &,
                     const DoFHandler<2> &,
                     CellMaterials,
                     const RawMesh &,
                     const OwnedCells<2> &);
  template std::unique_ptr<CellForms>
  make_element_forms(const hp::MappingCollection<3> &,
                     const DoFHandler<3> &,
                     CellMaterials,
                     const RawMesh &,
                     const OwnedCells<3> &);
} // namespace gosm::internal
