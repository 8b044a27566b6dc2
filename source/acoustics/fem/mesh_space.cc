#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

#include <gosm/internal/compatibility.h>

#include <acoustics/fem/mesh_space.h>
#include <acoustics/model/interfaces.h>

#include <numeric>

namespace acoustics
{
  namespace
  {
    using dealii::Point;

    template <int dim>
    std::unique_ptr<dealii::FiniteElement<dim>>
    lagrange_element(const bool on_simplices, const unsigned int degree)
    {
      if (on_simplices)
        return std::make_unique<dealii::FE_SimplexP<dim>>(degree);
      return std::make_unique<dealii::FE_Q<dim>>(degree);
    }

    /**
     * The corners of simplices that fill the reference cell, @p n along an
     * edge. Those of a cube with descending coordinates fill one simplex.
     */
    template <int dim>
    dealii::Quadrature<dim>
    small_simplices(const unsigned int n, const bool of_simplex)
    {
      std::vector<Point<dim>> corners;
      for (unsigned int cube = 0; cube < dealii::Utilities::fixed_power<dim>(n);
           ++cube)
        {
          std::array<unsigned int, dim> axes{};
          std::iota(axes.begin(), axes.end(), 0);
          do
            {
              std::array<Point<dim>, dim + 1> path;
              for (unsigned int d = 0, rest = cube; d < dim; ++d, rest /= n)
                path[0][d] = 1. * (rest % n) / n;
              for (unsigned int d = 0; d < dim; ++d)
                path[d + 1] = path[d] + Point<dim>::unit_vector(axes[d]) / n;
              bool is_inside = true;
              for (Point<dim> &corner : path)
                for (unsigned int d = 0; of_simplex && d + 1 < dim; ++d)
                  is_inside &= (corner[d] -= corner[d + 1]) > -1e-9;
              if (is_inside)
                corners.insert(corners.end(), path.begin(), path.end());
          } while (std::next_permutation(axes.begin(), axes.end()));
        }
      return dealii::Quadrature<dim>(corners);
    }

    /**
     * The shape functions at @p point, if it is in @p cell. deal.II's own
     * search does not take every mapping of a simplex, so this is Newton's
     * method.
     */
    template <int dim>
    std::optional<Rule>
    shapes_at(const Geometry<dim>                     &geometry,
              const typename MeshSpace<dim>::Iterator &cell,
              const Point<dim>                        &point)
    {
      const auto image = [&](const Point<dim> &unit) {
        return geometry.mapping->transform_unit_to_real_cell(cell, unit);
      };
      Point<dim> unit;
      for (unsigned int d = 0; d < dim; ++d)
        unit[d] = 0.3;
      for (unsigned int step = 0; step < 20 && unit.norm() < 10; ++step)
        {
          // Central differences are exact for cells of the second order.
          dealii::Tensor<2, dim> slopes;
          for (unsigned int d = 0; d < dim; ++d)
            {
              const Point<dim> shift = 0.1 * Point<dim>::unit_vector(d);
              slopes[d] =
                (image(unit + shift) - image(Point<dim>(unit - shift))) / 0.2;
            }
          const dealii::Tensor<1, dim> change =
            (point - image(unit)) * invert(slopes);
          unit += change;
          if (change.norm() >= 1e-7)
            continue;
          // A point on a wall still counts if it is typed with a few digits, or
          // lies on the true curve.
          if (!cell->reference_cell().contains_point(
                unit, geometry.is_curved ? 1e-2 : 1e-4))
            break;
          const dealii::FiniteElement<dim> &fe = cell->get_fe();
          Rule                              rule;
          rule.n_shapes = fe.n_dofs_per_cell();
          for (unsigned int i = 0; i < rule.n_shapes; ++i)
            {
              rule.values.push_back(fe.shape_value(i, unit));
              rule.gradients.push_back(
                to_position<dim>(invert(slopes) * fe.shape_grad(i, unit)));
            }
          return rule;
        }
      return std::nullopt;
    }
  } // namespace

  std::unique_ptr<Space>
  Space::make(const Model &model, Mesh mesh, const unsigned int n_refinements)
  {
    mesh =
      (mesh.dim == 2 ? mesh_io::refined<2> :
                       mesh_io::refined<3>)(std::move(mesh), n_refinements);
    const std::size_t n_cells = mesh.cells.size();
    add_phantoms(mesh, model.settings.interfaces, model.idle_id);
    if (mesh.dim == 2)
      return std::make_unique<MeshSpace<2>>(model, mesh, n_cells);
    return std::make_unique<MeshSpace<3>>(model, mesh, n_cells);
  }

  std::vector<bool>
  Space::marked(const std::vector<unsigned int> &list) const
  {
    Field marks = zeros;
    for (const unsigned int dof : list)
      marks.local_element(dof) = 1;
    marks.compress(dealii::VectorOperation::add);
    marks.update_ghost_values();
    std::vector<bool> result(n_local);
    for (std::size_t dof = 0; dof < n_local; ++dof)
      result[dof] = marks.begin()[dof] != 0.;
    return result;
  }

  template <int dim>
  MeshSpace<dim>::MeshSpace(const Model      &model,
                            const Mesh       &mesh,
                            const std::size_t first_phantom)
    : model(model)
    , geometry(mesh,
               !model.periodic_pairs.empty() ||
                 !model.settings.interfaces.empty())
    , fe(lagrange_element<dim>(mesh.has_simplices(), model.degree))
    , dof_handler(*geometry.triangulation)
    , all_shapes(fe->n_dofs_per_cell())
    , gauss_values(*geometry.mapping,
                   *fe,
                   gosm::compatibility::gauss_rule<dim>(fe->reference_cell(),
                                                        fe->degree + 1),
                   dealii::update_values | dealii::update_gradients |
                     dealii::update_quadrature_points |
                     dealii::update_JxW_values)
    , sample_values(*geometry.mapping,
                    *fe,
                    small_simplices<dim>(
                      model.degree == 1 && !geometry.is_curved ?
                        1 :
                        std::min(2 * model.degree + 2, dim == 2 ? 8U : 3U),
                      mesh.has_simplices()),
                    dealii::update_values | dealii::update_quadrature_points)
  {
    dof_handler.distribute_dofs(*fe);
    std::iota(all_shapes.begin(), all_shapes.end(), 0);
    zeros     = zeros_on<Complex>(dof_handler);
    dimension = dim;
    n_shapes  = all_shapes.size();
    n_owned   = zeros.locally_owned_size();
    n_local   = n_owned + zeros.get_partitioner()->n_ghost_indices();
    list_cells(first_phantom);
    list_faces();

    const auto linear = lagrange_element<dim>(mesh.has_simplices(), 1);
    corner_functions.resize(linear->n_dofs_per_cell());
    for (unsigned int v = 0; v < corner_functions.size(); ++v)
      for (const Point<dim> &unit : fe->get_unit_support_points())
        corner_functions[v].push_back(linear->shape_value(v, unit));
  }

  template <int dim>
  void
  MeshSpace<dim>::list_cells(const std::size_t first_phantom)
  {
    std::vector<dealii::types::global_dof_index> indices(n_shapes);
    for (const Iterator &cell : dof_handler.active_cell_iterators())
      {
        const Position centre = to_position(cell->center());
        iterators.push_back(cell);
        cells.push_back(
          {cell->material_id(),
           centre,
           cell->diameter(),
           cell->is_locally_owned(),
           model.pml && model.pml->has_cell(cell->material_id(), centre),
           cell->id().get_coarse_cell_id() >= first_phantom});
        cell->get_dof_indices(indices);
        for (const auto index : indices)
          cell_dofs.push_back(zeros.get_partitioner()->global_to_local(index));
      }
  }

  template <int dim>
  void
  MeshSpace<dim>::list_faces()
  {
    const auto face_values = [&](const dealii::UpdateFlags more) {
      return std::make_unique<dealii::FEFaceValues<dim>>(
        *geometry.mapping,
        *fe,
        gosm::compatibility::gauss_rule<dim - 1>(
          fe->reference_cell().face_reference_cell(0), fe->degree + 1),
        dealii::update_values | dealii::update_normal_vectors |
          dealii::update_quadrature_points | dealii::update_JxW_values | more);
    };
    const auto on_wall = face_values(dealii::update_default);
    const auto on_port = face_values(dealii::update_gradients);
    const bool is_whole =
      !model.periodic_pairs.empty() || !model.settings.interfaces.empty();

    std::vector<dealii::types::global_dof_index> indices(
      fe->n_dofs_per_face(0));
    for (unsigned int c = 0; c < cells.size(); ++c)
      {
        const Iterator &cell = iterators[c];
        cells[c].first_face  = faces.size();
        for (unsigned int f = 0;
             (is_whole || cells[c].is_owned) && f < cell->n_faces();
             ++f)
          {
            if (cell->at_boundary(f) ?
                  cell->face(f)->boundary_id() == model.idle_id :
                  !cells[c].is_in_pml ||
                    cells[cell->neighbor(f)->active_cell_index()].is_in_pml)
              continue;
            Face &face = faces.emplace_back();
            face.cell  = c;
            face.id    = cell->face(f)->boundary_id();
            face.wall =
              cell->at_boundary(f) ? &model.walls.at(face.id) : nullptr;
            face.centre = to_position(cell->face(f)->center());
            cell->face(f)->get_dof_indices(indices);
            for (const auto index : indices)
              {
                face.dofs.push_back(
                  zeros.get_partitioner()->global_to_local(index));
                face.shapes.push_back(
                  std::find(dofs(c), dofs(c) + n_shapes, face.dofs.back()) -
                  dofs(c));
              }
            if (!cells[c].is_owned)
              continue;
            auto &values =
              face.wall != nullptr && face.wall->type == WallType::port ?
                *on_port :
                *on_wall;
            values.reinit(cell, f);
            fill(face.rule, values, face.shapes);
            for (const auto &normal : values.get_normal_vectors())
              face.rule.normals.push_back(to_position(normal));
          }
        cells[c].end_face = faces.size();
      }
  }

  template <int dim>
  void
  MeshSpace<dim>::fill(Rule                            &result,
                       const dealii::FEValuesBase<dim> &values,
                       const std::vector<unsigned int> &shapes) const
  {
    const auto has = [&](const dealii::UpdateFlags flag) {
      return (values.get_update_flags() & flag) != 0;
    };
    const std::size_t n_points = values.n_quadrature_points;
    const std::size_t n        = shapes.size();
    result.n_shapes            = n;
    result.points.resize(n_points);
    result.weights.resize(has(dealii::update_JxW_values) ? n_points : 0);
    result.values.resize(n_points * n);
    result.gradients.resize(has(dealii::update_gradients) ? n_points * n : 0);
    const auto &axis = model.settings.rotation_axis;
    for (unsigned int q = 0; q < n_points; ++q)
      {
        result.points[q] = to_position(values.quadrature_point(q));
        if (!result.weights.empty())
          result.weights[q] =
            values.JxW(q) * (axis ? 2 * M_PI * result.points[q][1 - *axis] : 1);
        for (std::size_t i = 0; i < n; ++i)
          result.values[q * n + i] = values.shape_value(shapes[i], q);
        for (std::size_t i = 0; !result.gradients.empty() && i < n; ++i)
          result.gradients[q * n + i] =
            to_position(values.shape_grad(shapes[i], q));
      }
  }

  template <int dim>
  const Rule &
  MeshSpace<dim>::rule(const unsigned int cell)
  {
    gauss_values.reinit(iterators[cell]);
    fill(latest, gauss_values, all_shapes);
    return latest;
  }

  template <int dim>
  const Rule &
  MeshSpace<dim>::samples(const unsigned int cell)
  {
    sample_values.reinit(iterators[cell]);
    fill(latest, sample_values, all_shapes);
    return latest;
  }

  template <int dim>
  Position
  MeshSpace<dim>::node(const unsigned int cell, const unsigned int shape) const
  {
    return to_position(geometry.mapping->transform_unit_to_real_cell(
      iterators[cell], fe->unit_support_point(shape)));
  }

  template <int dim>
  std::map<Position, Probe>
  MeshSpace<dim>::probes(const std::vector<Coordinates> &positions) const
  {
    std::map<Position, Probe> found;
    for (const Coordinates &position : positions)
      found[position.x] = {};

    for (unsigned int c = 0; c < cells.size(); ++c)
      {
        if (!cells[c].is_owned || cells[c].is_phantom)
          continue;
        auto box = iterators[c]->bounding_box();
        box.extend((geometry.is_curved ? 0.3 : 1e-4) * cells[c].diameter);
        // The probes are sorted by x.
        for (auto entry = found.lower_bound({{box.lower_bound(0), 0, 0}});
             entry != found.end() && entry->first[0] <= box.upper_bound(0);
             ++entry)
          {
            Point<dim> point;
            for (unsigned int d = 0; d < dim; ++d)
              point[d] = entry->first[d];
            // A point at the start of the PML belongs to the cell before it.
            const auto &earlier = entry->second.cell;
            if ((earlier && !cells[*earlier].is_in_pml) ||
                !box.point_inside(point))
              continue;
            if (auto shapes = shapes_at(geometry, iterators[c], point))
              entry->second = {c, std::move(*shapes)};
          }
      }

    // The lowest rank that has found a point keeps it.
    namespace MPI                    = dealii::Utilities::MPI;
    const unsigned int        nobody = dealii::numbers::invalid_unsigned_int;
    std::vector<unsigned int> claims;
    for (const Coordinates &position : positions)
      {
        const auto &cell = found[position.x].cell;
        claims.push_back(!cell ? nobody :
                                 MPI::this_mpi_process(MPI_COMM_WORLD) +
                                   (cells[*cell].is_in_pml ? nobody / 2 : 0));
      }
    std::vector<unsigned int> winners(claims.size());
    MPI::min(claims, MPI_COMM_WORLD, winners);
    for (std::size_t p = 0; p < positions.size(); ++p)
      if (winners[p] == nobody)
        positions[p].entry.refuse(
          "The point ",
          to_string(positions[p].x, dim),
          " is not in the mesh. Move it inside",
          model.settings.mesh_unit == 1 ?
            "." :
            ". Positions are in metres, whatever the mesh's unit.");
      else if (winners[p] != claims[p])
        found[positions[p].x] = {};
    return found;
  }

  template class MeshSpace<2>;
  template class MeshSpace<3>;
} // namespace acoustics
