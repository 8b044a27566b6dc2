#ifndef GOSM_ACOUSTICS_PROBES_H
#define GOSM_ACOUSTICS_PROBES_H

#include <acoustics/fem/geometry.h>
#include <acoustics/model/model.h>

namespace acoustics
{
  /**
   * The shape functions at a point: a receiver, or the load of a source. They
   * are empty on all ranks but one.
   */
  struct Probe
  {
    std::vector<types::global_dof_index> dofs;
    std::vector<double>                  weights;
    types::material_id                   material_id = 0;

    /** The @p field must have its ghost values. */
    Complex
    value_of(const Distributed<Complex> &field) const
    {
      Complex value = 0;
      for (unsigned int i = 0; i < dofs.size(); ++i)
        value += weights[i] * field[dofs[i]];
      return value;
    }
  };

  /**
   * Where @p point is in the reference cell, if it is in @p cell. deal.II's own
   * search does not take every mapping of a simplex, so this is Newton's
   * method.
   */
  template <int dim>
  std::optional<Point<dim>>
  unit_point_in(const Geometry<dim>                                  &geometry,
                const typename DoFHandler<dim>::active_cell_iterator &cell,
                const Point<dim>                                     &point)
  {
    const auto image = [&](const Point<dim> &unit) {
      return geometry.mapping->transform_unit_to_real_cell(cell, unit);
    };
    Point<dim> unit;
    for (unsigned int d = 0; d < dim; ++d)
      unit[d] = 0.3;
    for (unsigned int step = 0; step < 20 && unit.norm() < 10; ++step)
      {
        const Point<dim> here = image(unit);
        Tensor<2, dim>   slopes;
        for (unsigned int d = 0; d < dim; ++d)
          slopes[d] =
            (image(unit + 1e-3 * Point<dim>::unit_vector(d)) - here) / 1e-3;
        const Tensor<1, dim> change = (point - here) * invert(slopes);
        unit += change;
        // A point on a wall still counts if it is typed with a few digits, or
        // lies on the true curve.
        if (change.norm() < 1e-7)
          return cell->reference_cell().contains_point(
                   unit, geometry.is_curved ? 1e-2 : 1e-4) ?
                   std::optional(unit) :
                   std::nullopt;
      }
    return std::nullopt;
  }

  /** A probe for each of the @p positions, which must be in the mesh.
   * Collective. */
  template <int dim>
  std::map<Position, Probe>
  make_probes(const Geometry<dim>            &geometry,
              const DoFHandler<dim>          &dof_handler,
              const std::vector<Coordinates> &positions)
  {
    std::map<Position, Probe> probes;
    for (const Coordinates &position : positions)
      probes[position.x] = {};

    const auto &fe = dof_handler.get_fe();
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        if (!cell->is_locally_owned())
          continue;
        auto box = cell->bounding_box();
        box.extend((geometry.is_curved ? 0.3 : 1e-4) * cell->diameter());
        // The probes are sorted by x.
        for (auto entry = probes.lower_bound({{box.lower_bound(0), 0, 0}});
             entry != probes.end() && entry->first[0] <= box.upper_bound(0);
             ++entry)
          {
            Probe     &probe = entry->second;
            Point<dim> point;
            for (unsigned int d = 0; d < dim; ++d)
              point[d] = entry->first[d];
            if (!probe.dofs.empty() || !box.point_inside(point))
              continue;
            if (const auto unit = unit_point_in(geometry, cell, point))
              {
                probe.material_id = cell->material_id();
                probe.dofs.resize(fe.n_dofs_per_cell());
                cell->get_dof_indices(probe.dofs);
                for (unsigned int i = 0; i < probe.dofs.size(); ++i)
                  probe.weights.push_back(fe.shape_value(i, *unit));
              }
          }
      }

    // The lowest rank that has found a point keeps it.
    const unsigned int rank = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD);
    std::vector<unsigned int> owners;
    owners.reserve(positions.size());
    for (const Coordinates &position : positions)
      owners.push_back(
        probes[position.x].dofs.empty() ? numbers::invalid_unsigned_int : rank);
    Utilities::MPI::min(owners, MPI_COMM_WORLD, owners);
    for (std::size_t p = 0; p < positions.size(); ++p)
      if (owners[p] == numbers::invalid_unsigned_int)
        positions[p].entry.refuse("The point ",
                                  to_string(positions[p].x, dim),
                                  " is not in the mesh. Move it inside.");
      else if (owners[p] != rank)
        probes[positions[p].x] = {};
    return probes;
  }
} // namespace acoustics

#endif
