#ifndef GOSM_TESTS_EXAMPLES_MEASURES_H
#define GOSM_TESTS_EXAMPLES_MEASURES_H

#include <mesh_io/triangulation.h>

#include <algorithm>
#include <map>
#include <set>

#include "check.h"

// Reads a mesh from a text, and sums it up in a line that a test can compare.
namespace mesh_io
{
  inline Mesh
  mesh_of(const std::string &name, const std::string &contents)
  {
    return read_mesh(make_file(name, contents), MPI_COMM_SELF);
  }

  inline void
  check_refused(const std::string &name,
                const std::string &file,
                const std::string &text,
                const std::string &cause)
  {
    check_refusal(name, {file + ": ", cause}, [&] { mesh_of(file, text); });
  }

  inline std::string
  names_of(const std::vector<Group> &groups)
  {
    std::string names;
    for (const Group &group : groups)
      names += group.name + " ";
    return names;
  }

  inline bool
  has_note(const Mesh &mesh, const std::string &text)
  {
    return std::any_of(
      mesh.notes.begin(), mesh.notes.end(), [&](const std::string &note) {
        return note.find(text) != std::string::npos;
      });
  }

  /** "NUMBER NAME=SIZE" for each region, and after a bar for each boundary. */
  inline std::string
  group_sizes(const Mesh &mesh)
  {
    const auto sizes = [](const std::vector<Group>   &groups,
                          const std::vector<Element> &elements) {
      std::string text;
      for (const Group &group : groups)
        text += text_of(text.empty() ? "" : ", ",
                        group.number,
                        group.name.empty() ? "" : " ",
                        group.name,
                        "=",
                        std::count_if(elements.begin(),
                                      elements.end(),
                                      [&](const Element &element) {
                                        return std::count(group.ids.begin(),
                                                          group.ids.end(),
                                                          element.id) != 0;
                                      }));
      return text;
    };
    return sizes(mesh.regions, mesh.cells) + " | " +
           sizes(mesh.boundaries, mesh.boundary_faces);
  }

  /** Whether only the edge from vertex 0 to 1 is curved, by so much in y. */
  inline bool
  has_one_bent_edge(const Mesh &mesh, const double bulge)
  {
    const auto is_edge = [](const auto &entry) { return entry.first[2] == 0; };
    const auto edge    = mesh.bulges.find({{0, 1}});
    return std::count_if(mesh.bulges.begin(), mesh.bulges.end(), is_edge) ==
             1 &&
           edge != mesh.bulges.end() &&
           std::abs(edge->second[1] - bulge) < 1e-6;
  }

  // The volume by material id, and the number of faces at x = 0 by boundary
  // id, as deal.II sees them. An inverted cell counts as negative.
  template <int dim>
  std::string
  measures(const Mesh &mesh)
  {
    dealii::Triangulation<dim> triangulation;
    fill_triangulation(mesh, triangulation);
    std::map<unsigned int, double> volumes;
    std::set<unsigned int>         left;
    std::set<unsigned int>         others;
    for (const auto &cell : triangulation.active_cell_iterators())
      {
        volumes[cell->material_id()] += cell->measure();
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            (face->center()[0] < 1e-9 ? left : others)
              .insert(face->boundary_id());
      }
    std::string text = text_of(dim, "D");
    for (const auto &[id, volume] : volumes)
      text += text_of(" region ", id, "=", volume);
    for (const unsigned int id : left)
      text += text_of(" left ", id);
    for (const unsigned int id : others)
      text += text_of(" others ", id);
    return triangulation.n_vertices() == triangulation.n_used_vertices() ?
             text :
             "unused vertices";
  }

  inline void
  check_measures(const std::string &name,
                 const Mesh        &mesh,
                 const std::string &expected)
  {
    const std::string found =
      mesh.dim == 2 ? measures<2>(mesh) : measures<3>(mesh);
    verdict(name, found == expected);
    if (found != expected)
      std::cout << "  " << found << '\n';
  }
} // namespace mesh_io

#endif
