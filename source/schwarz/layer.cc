#include <schwarz/layer.h>

namespace gosm::internal
{
  namespace
  {
    /** The sorted cells of the layers. The numbering grows to cover them. */
    std::vector<Index>
    grow_layers(const SubdomainGeometry &geometry, const unsigned int n_layers)
    {
      LocalNumbering &numbering = geometry.numbering;
      numbering.reset(geometry.subdomain().unknowns,
                      geometry.subdomain().n_traces);

      std::vector<Index> layers;
      std::vector<Index> rest = geometry.subdomain().cells;
      for (unsigned int layer = 0; layer < n_layers; ++layer)
        {
          const auto reached = std::stable_partition(
            rest.begin(), rest.end(), [&](const Index cell) {
              return !numbering.touches(cell, no_index);
            });
          if (reached == rest.end())
            break;
          for (auto cell = reached; cell != rest.end(); ++cell)
            geometry.mesh.for_free_unknowns(
              *cell, [&](const Index unknown) { numbering.insert(unknown); });
          layers.insert(layers.end(), reached, rest.end());
          rest.erase(reached, rest.end());
        }
      std::sort(layers.begin(), layers.end());
      return layers;
    }
  } // namespace

  Csr<double>
  assemble_layer(const SubdomainGeometry &geometry, const unsigned int n_layers)
  {
    const std::vector<Index> cells     = grow_layers(geometry, n_layers);
    const Index              n_traces  = geometry.subdomain().n_traces;
    LocalNumbering          &numbering = geometry.numbering;

    // Scaling an interior unknown leaves the Schur complement as it is.
    std::vector<double> root_scale(numbering.size());
    for (Index i = 0; i < numbering.size(); ++i)
      root_scale[i] = std::sqrt(geometry.user.cell_impedance ?
                                  geometry.user_scale :
                                  geometry.coefficient[i < n_traces ? i : 0]);

    CsrBuilder<double> builder;
    const auto         add = [&](const Matrix<double>    &form,
                         const std::vector<Term> &terms,
                         const double             fraction) {
      for (const Term &column : terms)
        for (const Term &row : terms)
          builder.add(row.local,
                      column.local,
                      fraction * root_scale[row.local] * row.real_weight() *
                        root_scale[column.local] * column.real_weight() *
                        form(row.function, column.function));
    };
    const auto is_rim = [&](const FaceLink &link) {
      return link.has_local_neighbor() &&
             geometry.decomposition.subdomain_of_cell[link.neighbor] ==
               geometry.j &&
             !std::binary_search(cells.begin(), cells.end(), link.neighbor);
    };

    for (const Index cell : cells)
      if (geometry.user.cell_impedance)
        add(geometry.user.cell_impedance(cell), numbering.expand(cell), 1);
      else if (geometry.mesh.cell_unknowns[cell].size() > 0)
        {
          add(geometry.forms.volume(cell, 1), numbering.expand(cell), 1);
          for_face_parts(
            geometry.mesh, cell, is_rim, [&](const FacePart &part) {
              add(geometry.forms.surface(cell, part.face).absorption,
                  numbering.expand(
                    cell, &geometry.forms.face_functions(cell, part.face)),
                  part.fraction);
            });
        }
    for (Index i = 0; i < n_traces && !geometry.user.cell_impedance; ++i)
      if (geometry.wall_term[i] > 0)
        builder.add(i, i, geometry.wall_term[i]);
    return builder.finish(numbering.size());
  }
} // namespace gosm::internal
