#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

#include <gosm/internal/compatibility.h>

#include <mesh_io/cell_shapes.h>
#include <mesh_io/curved_cells.h>
#include <mesh_io/input_error.h>
#include <mesh_io/triangulation.h>

namespace mesh_io
{
  namespace
  {
    using namespace dealii;

    template <typename Iterator>
    Element
    corners_of(const Iterator &object, const unsigned int id = 0)
    {
      Element element;
      element.id = id;
      for (const unsigned int v : object->vertex_indices())
        element.vertices[element.n_vertices++] = object->vertex_index(v);
      return element;
    }

    /** Replace @p cell by its coarsest ancestor, and place its corners there.
     */
    template <int dim>
    std::vector<Point<dim>>
    climb(typename Triangulation<dim>::cell_iterator &cell)
    {
      std::vector<Point<dim>> unit;
      const bool              is_simplex = cell->n_vertices() == dim + 1;
      for (const unsigned int v : cell->vertex_indices())
        unit.push_back(is_simplex ? cell->vertex(v) :
                                    GeometryInfo<dim>::unit_cell_vertex(v));
      for (; cell->level() > 0; cell = cell->parent())
        for (unsigned int c = 0;
             !is_simplex && c < cell->parent()->n_children();
             ++c)
          if (cell->parent()->child(c) == cell)
            for (Point<dim> &point : unit)
              point = GeometryInfo<dim>::child_to_cell_coordinates(point, c);
      if (!is_simplex)
        return unit;

      Tensor<2, dim> edges;
      for (unsigned int d = 0; d < dim; ++d)
        edges[d] = cell->vertex(d + 1) - cell->vertex(0);
      for (Point<dim> &point : unit)
        point = Point<dim>((point - cell->vertex(0)) * invert(edges));
      return unit;
    }

    /** Move the vertices of @p fine onto the curved cells, and bend its own. */
    template <int dim>
    void
    follow_curves(const Mesh               &coarse,
                  const Triangulation<dim> &triangulation,
                  Mesh                     &fine)
    {
      const CurvedCells<dim> curved(coarse);
      for (const auto &cell : triangulation.active_cell_iterators())
        {
          typename Triangulation<dim>::cell_iterator root = cell;
          const std::vector<Point<dim>>              unit = climb<dim>(root);
          const std::vector<Point<dim>> nodes = curved.nodes(corners_of(root));
          const Element                 corners = corners_of(cell);
          std::vector<Point<dim>>       moved;
          for (unsigned int v = 0; v < unit.size(); ++v)
            {
              moved.push_back(curved.image(nodes, unit[v]));
              for (unsigned int d = 0; d < dim; ++d)
                fine.vertices[corners.vertices[v]][d] = moved[v][d];
            }
          for (const std::vector<unsigned int> &part : curved.corners_of_node)
            {
              Point<dim> middle;
              Point<dim> straight;
              for (const unsigned int v : part)
                {
                  middle += unit[v] / static_cast<double>(part.size());
                  straight += moved[v] / static_cast<double>(part.size());
                }
              const Tensor<1, dim> bulge =
                curved.image(nodes, middle) - straight;
              if (bulge.norm() > 1e-9 * moved[0].distance(moved[1]) &&
                  part.size() > 1)
                for (unsigned int d = 0; d < dim; ++d)
                  fine.bulges[sorted(face_of(corners, part)).vertices][d] =
                    bulge[d];
            }
        }
    }

    template <typename Face>
    void
    add_finest(const Face           &face,
               const unsigned int    id,
               std::vector<Element> &list)
    {
      if (!face->has_children())
        list.push_back(sorted(corners_of(face, id)));
      else
        for (unsigned int c = 0; c < face->n_children(); ++c)
          add_finest(face->child(c), id, list);
    }

    template <int dim>
    std::vector<Element>
    finest_parts(const std::vector<Element> &faces,
                 const Triangulation<dim>   &triangulation)
    {
      std::map<std::array<unsigned int, 8>, unsigned int> ids;
      for (const Element &face : faces)
        ids.emplace(face.vertices, face.id);
      std::vector<Element> parts;
      for (const auto &cell : triangulation.cell_iterators_on_level(0))
        for (const auto &face : cell->face_iterators())
          if (const auto entry =
                ids.extract(sorted(corners_of(face, 0)).vertices))
            add_finest(face, entry.mapped(), parts);
      return parts;
    }
  } // namespace

  template <int dim>
  CurvedCells<dim>::CurvedCells(const Mesh &mesh)
    : mesh(mesh)
  {
    const auto lagrange =
      [&](const unsigned int degree) -> std::unique_ptr<FiniteElement<dim>> {
      if (mesh.has_simplices())
        return std::make_unique<FE_SimplexP<dim>>(degree);
      return std::make_unique<FE_Q<dim>>(degree);
    };
    element           = lagrange(2);
    const auto linear = lagrange(1);
    for (const Point<dim> &unit : element->get_unit_support_points())
      {
        std::vector<unsigned int> &corners = corners_of_node.emplace_back();
        for (unsigned int v = 0; v < linear->n_dofs_per_cell(); ++v)
          if (linear->shape_value(v, unit) > 0.01)
            corners.push_back(v);
      }
  }

  template <int dim>
  typename CurvedCells<dim>::Points
  CurvedCells<dim>::nodes(const Element &corners) const
  {
    Points result;
    for (const std::vector<unsigned int> &list : corners_of_node)
      {
        const Element part   = sorted(face_of(corners, list));
        const auto    middle = centre_of(part, mesh.vertices);
        const auto    bulge  = mesh.bulges.find(part.vertices);
        Point<dim>   &node   = result.emplace_back();
        for (unsigned int d = 0; d < dim; ++d)
          node[d] =
            middle[d] + (bulge != mesh.bulges.end() ? bulge->second[d] : 0);
      }
    return result;
  }

  template <int dim>
  Point<dim>
  CurvedCells<dim>::image(const Points &nodes, const Point<dim> &unit) const
  {
    Point<dim> point;
    for (unsigned int i = 0; i < nodes.size(); ++i)
      point += element->shape_value(i, unit) * nodes[i];
    return point;
  }

  template <int dim>
  void
  straighten_folded_cells(Mesh &mesh)
  {
    const CurvedCells<dim> curved(mesh);
    const Quadrature<dim>  rule =
      gosm::compatibility::gauss_rule<dim>(curved.element->reference_cell(), 3);
    std::vector<Tensor<1, dim>> gradients;
    for (const Point<dim> &unit : rule.get_points())
      for (unsigned int i = 0; i < curved.corners_of_node.size(); ++i)
        gradients.push_back(curved.element->shape_grad(i, unit));
    const auto is_folded = [&](const Element &cell) {
      const std::vector<Point<dim>> nodes = curved.nodes(cell);
      for (auto gradient = gradients.begin(); gradient != gradients.end();)
        {
          Tensor<2, dim> jacobian;
          for (const Point<dim> &node : nodes)
            jacobian += outer_product(node - nodes[0], *gradient++);
          if (determinant(jacobian) <= 0)
            return true;
        }
      return false;
    };

    // A cell that is made straight changes its neighbours too.
    std::vector<Element> folded;
    for (std::size_t n_bulges = 0; n_bulges != mesh.bulges.size();)
      {
        n_bulges = mesh.bulges.size();
        for (const Element &cell : mesh.cells)
          if (is_folded(cell))
            {
              folded.push_back(cell);
              for (const std::vector<unsigned int> &part :
                   curved.corners_of_node)
                mesh.bulges.erase(sorted(face_of(cell, part)).vertices);
            }
      }
    if (!folded.empty())
      mesh.notes.push_back(
        text_of("Curved cells that fold over themselves were made straight: ",
                folded.size(),
                ", the first at ",
                position_of(folded[0], mesh.vertices),
                ". Mesh that place more finely, or set Mesh.HighOrderOptimize "
                "in Gmsh."));
  }

  template <int dim>
  Mesh
  refined(Mesh mesh, const unsigned int n_times)
  {
    if (n_times == 0)
      return mesh;
    Triangulation<dim> triangulation;
    fill_triangulation(mesh, triangulation);
    triangulation.refine_global(n_times);

    Mesh fine;
    fine.dim        = dim;
    fine.regions    = mesh.regions;
    fine.boundaries = mesh.boundaries;
    for (const Point<dim> &point : triangulation.get_vertices())
      {
        std::array<double, 3> &vertex = fine.vertices.emplace_back();
        for (unsigned int d = 0; d < dim; ++d)
          vertex[d] = point[d];
      }
    for (const auto &cell : triangulation.active_cell_iterators())
      {
        fine.cells.push_back(corners_of(cell, cell->material_id()));
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            fine.boundary_faces.push_back(
              sorted(corners_of(face, face->boundary_id())));
      }
    fine.interior_faces = finest_parts(mesh.interior_faces, triangulation);
    if (!mesh.bulges.empty())
      follow_curves(mesh, triangulation, fine);
    return fine;
  }

  template class CurvedCells<2>;
  template class CurvedCells<3>;
  template void
  straighten_folded_cells<2>(Mesh &);
  template void
  straighten_folded_cells<3>(Mesh &);
  template Mesh
  refined<2>(Mesh, unsigned int);
  template Mesh
  refined<3>(Mesh, unsigned int);
} // namespace mesh_io
