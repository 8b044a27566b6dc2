#include <deal.II/distributed/fully_distributed_tria.h>

#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

#include <gosm/internal/compatibility.h>

#include <mesh_io/cell_shapes.h>
#include <mesh_io/input_error.h>
#include <mesh_io/triangulation.h>

#include <algorithm>

namespace mesh_io
{
  namespace
  {
    using namespace dealii;

    template <int dim>
    void
    set_boundary_ids(const Mesh &mesh, Triangulation<dim> &triangulation)
    {
      std::map<std::array<unsigned int, 8>, unsigned int> ids;
      for (const Element &face : mesh.boundary_faces)
        ids.emplace_hint(ids.end(), face.vertices, face.id);

      for (const auto &face : triangulation.active_face_iterators())
        if (face->at_boundary())
          {
            Element key;
            for (const unsigned int v : face->vertex_indices())
              key.vertices[key.n_vertices++] = face->vertex_index(v);
            face->set_boundary_id(ids.at(sorted(key).vertices));
          }
    }

    template <int dim>
    void
    create_all_cells(const Mesh &mesh, Triangulation<dim> &triangulation)
    {
      std::vector<Point<dim>> points(mesh.vertices.size());
      for (std::size_t v = 0; v < points.size(); ++v)
        for (unsigned int d = 0; d < dim; ++d)
          points[v][d] = mesh.vertices[v][d];

      std::vector<CellData<dim>> cells;
      cells.reserve(mesh.cells.size());
      for (const Element &element : mesh.cells)
        {
          CellData<dim> &cell = cells.emplace_back(element.n_vertices);
          std::copy_n(element.vertices.begin(),
                      element.n_vertices,
                      cell.vertices.begin());
          cell.material_id = element.id;
        }
      if (!mesh.has_simplices())
        GridTools::consistently_order_cells(cells);

      triangulation.create_triangulation(points, cells, SubCellData());
      set_boundary_ids(mesh, triangulation);
    }
  } // namespace

  template <int dim>
  void
  fill_triangulation(const Mesh &mesh, Triangulation<dim> &triangulation)
  {
    if (mesh.dim != dim)
      refuse("The mesh is ", mesh.dim, "D, but a ", dim, "D mesh is needed.");

    auto *distributed =
      dynamic_cast<parallel::fullydistributed::Triangulation<dim> *>(
        &triangulation);
    if (distributed == nullptr)
      {
        create_all_cells(mesh, triangulation);
        return;
      }

    MPI_Comm communicator = gosm::compatibility::communicator_of(triangulation);
    Triangulation<dim> whole;
    create_all_cells(mesh, whole);
    GridTools::partition_triangulation(
      Utilities::MPI::n_mpi_processes(communicator), whole);
    distributed->create_triangulation(
      TriangulationDescription::Utilities::
        create_description_from_triangulation(whole, communicator));
  }

  template void
  fill_triangulation(const Mesh &, Triangulation<2> &);
  template void
  fill_triangulation(const Mesh &, Triangulation<3> &);
} // namespace mesh_io
