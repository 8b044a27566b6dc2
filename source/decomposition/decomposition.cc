#include <decomposition/decomposition.h>

namespace gosm::internal
{
  namespace
  {
    /** Which unknowns lie in two subdomains or, if asked for, on the boundary.
     */
    std::vector<bool>
    find_traces(const Layout                 &unknowns,
                const MeshTables             &mesh,
                CellForms                    &forms,
                const std::vector<Subdomain> &subdomains,
                const Traces                  traces)
    {
      Matrix<double> count(unknowns.n_local(), 1);
      for (const Subdomain &subdomain : subdomains)
        for (const Index unknown : subdomain.unknowns)
          ++count(unknown);

      if (traces == Traces::on_whole_boundary)
        for (Index cell = 0; cell < mesh.n_cells(); ++cell)
          for (const FaceLink &link : mesh.links[cell])
            if (link.neighbor == FaceLink::boundary)
              for (const Index function : forms.face_functions(cell, link.face))
                mesh.for_masters(
                  mesh.cell_unknowns[cell][function],
                  [&](const Index master, Complex) { ++count(master); });
      unknowns.accumulate(count);

      std::vector<bool> is_trace(unknowns.n_local());
      for (Index unknown = 0; unknown < unknowns.n_local(); ++unknown)
        is_trace[unknown] = count(unknown) > 1;
      return is_trace;
    }

    std::vector<Coordinates>
    locate_unknowns(const Layout &unknowns, const MeshTables &mesh)
    {
      Matrix<double> sums(unknowns.n_local(), 4);
      for (Index cell = 0; cell < mesh.n_cells(); ++cell)
        mesh.for_free_unknowns(cell, [&](const Index unknown) {
          for (unsigned int d = 0; d < 4; ++d)
            sums(unknown, d) += d < 3 ? mesh.centers[cell][d] : 1.;
        });
      unknowns.accumulate(sums);

      std::vector<Coordinates> coordinates(unknowns.n_local());
      for (Index unknown = 0; unknown < unknowns.n_local(); ++unknown)
        for (unsigned int d = 0; d < 3; ++d)
          coordinates[unknown][d] = static_cast<float>(
            sums(unknown, d) / std::max(sums(unknown, 3), 1.));
      return coordinates;
    }
  } // namespace

  Decomposition::Decomposition(const Layout     &unknowns,
                               const MeshTables &mesh,
                               CellForms        &forms,
                               const Partition  &partition,
                               const Traces      traces)
    : subdomains(partition.size())
    , subdomain_of_cell(mesh.n_cells())
    , coordinates(locate_unknowns(unknowns, mesh))
    , offsets(unknowns.communicator().offsets(partition.size()))
    , first_subdomain(offsets[unknowns.communicator().rank()])
  {
    LocalNumbering numbering(mesh);
    for (Index j = 0; j < n_local(); ++j)
      {
        numbering.reset();
        for (const Index cell : partition[j])
          {
            subdomain_of_cell[cell] = j;
            mesh.for_free_unknowns(
              cell, [&](const Index unknown) { numbering.insert(unknown); });
          }
        subdomains[j].cells.assign(partition[j].begin(), partition[j].end());
        subdomains[j].unknowns = numbering.unknowns();
      }

    const std::vector<bool> is_trace =
      find_traces(unknowns, mesh, forms, subdomains, traces);
    for (Subdomain &subdomain : subdomains)
      {
        const auto interior = std::stable_partition(
          subdomain.unknowns.begin(),
          subdomain.unknowns.end(),
          [&](const Index unknown) { return is_trace[unknown]; });
        subdomain.n_traces =
          static_cast<Index>(interior - subdomain.unknowns.begin());
      }
    skeleton.emplace(unknowns, is_trace, subdomains);
  }

  std::vector<FacePart>
  Decomposition::trace_faces(const Index       j,
                             const MeshTables &mesh,
                             CellForms        &forms,
                             LocalNumbering   &numbering) const
  {
    const auto leaves_subdomain = [&](const FaceLink &link) {
      return !link.has_local_neighbor() ||
             subdomain_of_cell[link.neighbor] != j;
    };

    // Asking the unknowns finds periodic interfaces as well as ordinary ones.
    std::vector<FacePart> faces;
    for (const Index cell : subdomains[j].cells)
      for_face_parts(mesh, cell, leaves_subdomain, [&](const FacePart &part) {
        const std::vector<Term> &terms =
          numbering.expand(cell, &forms.face_functions(cell, part.face));
        if (!terms.empty() &&
            std::all_of(terms.begin(), terms.end(), [](const Term &term) {
              return term.local != no_index;
            }))
          faces.push_back(part);
      });
    return faces;
  }

  std::vector<Index>
  dissect_by_planes(const MeshTables &mesh,
                    const Subdomain  &subdomain,
                    LocalNumbering   &numbering)
  {
    // Halve the cells down to small leaves. A node of that tree is a range of
    // cells, and is recorded after its children.
    struct Node
    {
      Index first;
      Index last;
      Index parent;
    };
    std::vector<Index> cells = subdomain.cells;
    std::vector<Node>  nodes;
    std::vector<Index> leaf_of(cells.size());
    const auto         halve =
      [&](const auto &self, const Index first, const Index last) -> Index {
      if (last - first == 1)
        {
          leaf_of[first] = static_cast<Index>(nodes.size());
          nodes.push_back({first, last, no_index});
          return leaf_of[first];
        }
      const Span<Index> range = {cells.data() + first, cells.data() + last};
      const std::array<double, 3> sides =
        extents(mesh, {range.first, range.last});
      const auto axis = static_cast<unsigned int>(
        std::max_element(sides.begin(), sides.end()) - sides.begin());
      const Index middle = first + cut_by_plane(mesh, range, axis, 1, 2);
      const Index left   = self(self, first, middle);
      const Index right  = self(self, middle, last);
      nodes.push_back({first, last, no_index});
      return nodes[left].parent = nodes[right].parent =
               static_cast<Index>(nodes.size() - 1);
    };
    halve(halve, 0, static_cast<Index>(cells.size()));

    // An unknown is eliminated in the smallest node that has all its cells.
    numbering.reset(subdomain.unknowns);
    std::vector<Index> node_of(subdomain.size(), no_index);
    for (Index position = 0; position < cells.size(); ++position)
      mesh.for_free_unknowns(cells[position], [&](const Index unknown) {
        Index &node = node_of[numbering[unknown]];
        if (node == no_index)
          node = leaf_of[position];
        while (nodes[node].last <= position)
          node = nodes[node].parent;
      });

    return group<Index>(nodes.size(),
                        [&](const auto &add) {
                          for (Index i = 0; i < subdomain.size(); ++i)
                            add(node_of[i], i);
                        })
      .items;
  }
} // namespace gosm::internal
