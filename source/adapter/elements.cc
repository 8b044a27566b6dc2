#include <deal.II/fe/fe.h>

#include <gosm/internal/compatibility.h>

#include <adapter/elements.h>
#include <base/fail.h>

namespace gosm::internal
{
  namespace
  {
    using dealii::FiniteElement;

    template <int dim>
    bool
    is_edge_element(const FiniteElement<dim> &fe)
    {
      return fe.n_dofs_per_vertex() == 0 && fe.n_dofs_per_line() > 0 &&
             fe.conforms(dealii::FiniteElementData<dim>::Hcurl);
    }

    template <int dim>
    std::vector<std::vector<unsigned int>>
    functions_by_component(const FiniteElement<dim> &fe)
    {
      std::vector<std::vector<unsigned int>> of_component(fe.n_components());
      for (unsigned int i = 0; i < fe.n_dofs_per_cell(); ++i)
        of_component[fe.get_nonzero_components(i).first_selected_component()]
          .push_back(i);
      return of_component;
    }

    /** For each component, its imaginary part; itself without a pairing; none
     * if it is one. */
    std::vector<unsigned int>
    partners_by(const Pairing &pairing, const unsigned int n_components)
    {
      std::vector<unsigned int> partners(n_components, no_index);
      if (pairing.empty())
        std::iota(partners.begin(), partners.end(), 0);
      unsigned int first = 0;
      for (const unsigned int size : pairing)
        {
          for (unsigned int c = first; c < first + size; ++c)
            partners[c] = c + size;
          first += 2 * size;
        }
      return partners;
    }

    template <int dim>
    bool
    fits(const Pairing &pairing, const dealii::hp::FECollection<dim> &elements)
    {
      const std::vector<unsigned int> partners =
        partners_by(pairing, elements.n_components());
      for (unsigned int e = 0; e < elements.size(); ++e)
        {
          const FiniteElement<dim> &fe = elements[e];
          const auto kind = [&, of_component = functions_by_component(fe)](
                              const unsigned int c) {
            const auto [base, within] = fe.component_to_base_index(c);
            return std::tuple(
              fe.base_element(base).get_name(), within, of_component[c].size());
          };
          for (unsigned int c = 0; c < partners.size(); ++c)
            if (partners[c] != no_index && kind(c) != kind(partners[c]))
              return false;
        }
      return true;
    }

    /** Append the ways to complete a @p start with scalars and vectors to so
     * many complex components. */
    void
    complete(const Pairing        &start,
             const unsigned int    n_left,
             const unsigned int    dim,
             std::vector<Pairing> &all)
    {
      if (n_left == 0 && start.size() > 1)
        all.push_back(start);
      for (const unsigned int size : {dim, 1U})
        if (Pairing longer = start; size <= n_left && all.size() < 16)
          {
            longer.push_back(size);
            complete(longer, n_left - size, dim, all);
          }
    }

    template <int dim>
    ElementParts
    split_element(const FiniteElement<dim> &fe, const Pairing &pairing)
    {
      const auto                      of_component = functions_by_component(fe);
      const std::vector<unsigned int> partners =
        partners_by(pairing, fe.n_components());
      ElementParts              parts;
      std::vector<unsigned int> n_seen(fe.n_components(), 0);
      for (unsigned int i = 0; i < fe.n_dofs_per_cell(); ++i)
        if (const unsigned int c =
              fe.get_nonzero_components(i).first_selected_component();
            partners[c] != no_index)
          {
            parts.real.push_back(i);
            parts.component.push_back(static_cast<std::uint8_t>(c));
            if (!pairing.empty())
              parts.imaginary.push_back(of_component[partners[c]][n_seen[c]++]);
          }
      return parts;
    }

    /** Why no one wave equation describes an element; empty if one may. */
    template <int dim>
    std::string
    obstacle_in(const FiniteElement<dim> &fe)
    {
      if (fe.max_dofs_per_face() == 0)
        return "The element " + fe.get_name() +
               " is discontinuous (DG): its cells couple through fluxes, not "
               "through shared unknowns. Use a continuous element such as "
               "FE_Q.";
      for (unsigned int b = 0; b < fe.n_base_elements(); ++b)
        if (fe.base_element(b).max_dofs_per_face() == 0)
          return "The element " + fe.get_name() +
                 " has a field that is discontinuous, or absent from some "
                 "cells. Give one continuous field.";
      return "";
    }
  } // namespace

  template <int dim>
  std::vector<Pairing>
  possible_pairings(const dealii::DoFHandler<dim> &dof_handler,
                    const AdditionalData<dim>     &data,
                    const bool                     is_real)
  {
    const auto &elements = dof_handler.get_fe_collection();
    if (!is_real || data.real_form == Toggle::off || elements.size() == 0 ||
        (data.real_form == Toggle::automatic &&
         (data.elasticity || data.local_elasticity) &&
         elements.n_components() == dim))
      return {{}};
    std::vector<Pairing> all;
    if (elements.n_components() % 2 == 0)
      {
        all.push_back({elements.n_components() / 2});
        complete({}, elements.n_components() / 2, dim, all);
      }
    all.erase(std::remove_if(all.begin(),
                             all.end(),
                             [&](const Pairing &pairing) {
                               return !fits(pairing, elements);
                             }),
              all.end());
    if (data.real_form == Toggle::automatic)
      all.emplace_back();
    if (all.empty())
      fail(Cause::invalid_input,
           "real_form is on, but the element ",
           elements[0].get_name(),
           " does not consist of two equal components or halves for the real "
           "and the imaginary part. Use an FESystem of two copies of one "
           "element, or leave real_form automatic.");
    return all;
  }

  template <int dim>
  void
  read_elements(const dealii::DoFHandler<dim> &dof_handler,
                const AdditionalData<dim>     &data,
                const Pairing                 &pairing,
                RawMesh                       &mesh)
  {
    mesh.real_form = !pairing.empty();
    if (data.wavenumber == 0 && !data.local_wavenumber)
      mesh.obstacle = "Set the wavenumber to a positive value.";
    if (pairing.size() > 1)
      mesh.obstacle = "Let all real parts come before all imaginary parts.";
    MeshTables &tables     = mesh.tables;
    const auto &collection = dof_handler.get_fe_collection();
    mesh.n_components = collection.n_components() / (mesh.real_form ? 2 : 1);
    for (unsigned int e = 0; e < collection.size(); ++e)
      {
        const FiniteElement<dim> &fe = collection[e];
        mesh.elements.push_back(split_element(fe, pairing));
        if (fe.n_dofs_per_cell() == 0)
          continue;
        if (mesh.obstacle.empty())
          mesh.obstacle = obstacle_in(fe);
        if (is_edge_element(fe) && mesh.n_components == dim)
          tables.equation = Equation::maxwell;
        tables.is_nodal =
          tables.is_nodal && fe.is_primitive() && fe.has_support_points();


        if (!compatibility::nedelec_sz_has_hanging_nodes &&
            fe.get_name().find("FE_NedelecSZ") != std::string::npos &&
            dof_handler.get_triangulation().has_hanging_nodes())
          fail(Cause::unsupported,
               "FE_NedelecSZ gives wrong results with hanging nodes before "
               "deal.II 9.6. Use a mesh without hanging nodes, or a newer "
               "deal.II. FE_Nedelec is a safe substitute only if all edges and "
               "faces are in standard orientation, as in a subdivided box: see "
               "\"Edge elements\" in the manual.");
      }

    if (data.elasticity || data.local_elasticity)
      {
        if (mesh.n_components == dim && tables.equation != Equation::maxwell)
          tables.equation = Equation::elasticity;
        else if (mesh.obstacle.empty())
          mesh.obstacle =
            "Elastic speeds are given, but the element " +
            collection[0].get_name() +
            " is not a displacement alone: that takes an FESystem of one nodal "
            "component for each dimension, or two for the real form. Change "
            "the element, or leave elasticity unset.";
      }
    tables.n_polarizations =
      tables.equation == Equation::maxwell ? dim - 1 : mesh.n_components;
  }


  template std::vector<Pairing>
  possible_pairings(const dealii::DoFHandler<2> &,
                    const AdditionalData<2> &,
                    bool);
  template void
  read_elements(const dealii::DoFHandler<2> &,
                const AdditionalData<2> &,
                const Pairing &,
                RawMesh &);
  template std::vector<Pairing>
  possible_pairings(const dealii::DoFHandler<3> &,
                    const AdditionalData<3> &,
                    bool);
  template void
  read_elements(const dealii::DoFHandler<3> &,
                const AdditionalData<3> &,
                const Pairing &,
                RawMesh &);
} // namespace gosm::internal
