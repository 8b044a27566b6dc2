#ifndef GOSM_STEP_4_PROBES_H
#define GOSM_STEP_4_PROBES_H

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

#include <deal.II/fe/fe.h>
#include <deal.II/fe/mapping.h>

#include <deal.II/lac/vector.h>

#include "model.h"

namespace Step4
{
  template <int dim>
  Position
  to_position(const dealii::Point<dim> &point)
  {
    Position x{};
    for (unsigned int d = 0; d < dim; ++d)
      x[d] = point[d];
    return x;
  }

  /** The shape functions at a point: a receiver, or the load of a source. */
  struct Probe
  {
    std::vector<dealii::types::global_dof_index> dofs;
    std::vector<double>                          weights;
    dealii::types::material_id                   material_id = 0;

    Complex
    value_of(const dealii::Vector<Complex> &field) const
    {
      Complex value = 0;
      for (unsigned int i = 0; i < dofs.size(); ++i)
        value += weights[i] * field[dofs[i]];
      return value;
    }
  };

  /** Where @p point is in the reference cell, if it is in @p cell. */
  template <int dim>
  std::optional<dealii::Point<dim>>
  unit_point_in(
    const dealii::Mapping<dim>                                   &mapping,
    const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
    const dealii::Point<dim>                                     &point)
  {
    dealii::Point<dim> unit;
    if (cell->reference_cell().is_simplex())
      {
        dealii::Tensor<2, dim> edges;
        for (unsigned int d = 0; d < dim; ++d)
          edges[d] = cell->vertex(d + 1) - cell->vertex(0);
        unit += (point - cell->vertex(0)) * invert(edges);
      }
    else
      try
        {
          unit = mapping.transform_real_to_unit_cell(cell, point);
        }
      catch (const typename dealii::Mapping<dim>::ExcTransformationFailed &)
        {
          return std::nullopt;
        }
    // A point on a wall, typed with a few digits, still counts.
    if (!cell->reference_cell().contains_point(unit, 1e-4))
      return std::nullopt;
    return unit;
  }

  /**
   * A probe for each of the @p positions, which must be in the mesh. Every
   * rank has all cells, and finds the same.
   */
  template <int dim>
  std::map<Position, Probe>
  make_probes(const dealii::Mapping<dim>     &mapping,
              const dealii::DoFHandler<dim>  &dof_handler,
              const std::vector<Coordinates> &positions)
  {
    std::map<Position, Probe> probes;
    for (const Coordinates &position : positions)
      probes[position.x] = {};

    const auto &fe = dof_handler.get_fe();
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        auto box = cell->bounding_box();
        box.extend(1e-4 * cell->diameter());
        // The probes are sorted by x.
        for (auto entry = probes.lower_bound({{box.lower_bound(0), 0, 0}});
             entry != probes.end() && entry->first[0] <= box.upper_bound(0);
             ++entry)
          {
            Probe             &probe = entry->second;
            dealii::Point<dim> point;
            for (unsigned int d = 0; d < dim; ++d)
              point[d] = entry->first[d];
            if (!probe.dofs.empty() || !box.point_inside(point))
              continue;
            if (const auto unit = unit_point_in(mapping, cell, point))
              {
                probe.material_id = cell->material_id();
                probe.dofs.resize(fe.n_dofs_per_cell());
                cell->get_dof_indices(probe.dofs);
                for (unsigned int i = 0; i < probe.dofs.size(); ++i)
                  probe.weights.push_back(fe.shape_value(i, *unit));
              }
          }
      }

    for (const Coordinates &position : positions)
      if (probes[position.x].dofs.empty())
        position.entry.refuse("The point ",
                              to_string(position.x, dim),
                              " is not in the mesh. Move it inside.");
    return probes;
  }
} // namespace Step4

#endif
