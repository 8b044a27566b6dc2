#include <decomposition/decomposition.h>

#include <decomposition/fetch_ahead.h>
#include <parallel/threads.h>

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
    locate_unknowns(const Decomposition       &decomposition,
                    const MeshTables          &mesh,
                    PerThread<LocalNumbering> &numberings)
    {
      using Sums                        = std::array<double, 4>;
      const Skeleton          &skeleton = *decomposition.skeleton;
      std::vector<Coordinates> coordinates(mesh.status.size());
      const auto store = [&](const Index unknown, const Sums &sums) {
        for (unsigned int d = 0; d < 3; ++d)
          coordinates[unknown][d] = static_cast<float>(sums[d] / sums[3]);
      };

      std::vector<Sums> on_traces(skeleton.n_traces());
      parallel_for(decomposition.n_local(), [&](const Index j) {
        const Subdomain &subdomain = decomposition.subdomains[j];
        LocalNumbering  &numbering = numberings.get(mesh);
        numbering.reset(subdomain.unknowns);
        std::vector<Sums> sums(subdomain.size());
        for (const Index &cell : subdomain.cells)
          {
            fetch_ahead(mesh.cell_unknowns, subdomain.cells, cell);
            fetch_ahead(mesh.centers, subdomain.cells, cell);
            const Sums center = {{mesh.centers[cell][0],
                                  mesh.centers[cell][1],
                                  mesh.centers[cell][2],
                                  1}};
            mesh.for_free_unknowns(cell, [&](const Index unknown) {
              Sums &sum = sums[numbering[unknown]];
              for (unsigned int d = 0; d < 4; ++d)
                sum[d] += center[d];
            });
          }
        std::copy_n(sums.data(),
                    subdomain.n_traces,
                    on_traces.data() + skeleton.first_trace_of(j));
        for (Index i = subdomain.n_traces; i < subdomain.size(); ++i)
          store(subdomain.unknowns[i], sums[i]);
      });

      Matrix<double> totals(skeleton.layout().n_local(), 4);
      for (Index t = 0; t < skeleton.n_traces(); ++t)
        for (unsigned int d = 0; d < 4; ++d)
          totals(skeleton.skeleton_index(t), d) += on_traces[t][d];
      skeleton.layout().accumulate(totals);
      for (Index j = 0; j < decomposition.n_local(); ++j)
        for (Index i = 0; i < decomposition.subdomains[j].n_traces; ++i)
          {
            const Index e =
              skeleton.skeleton_index(skeleton.first_trace_of(j) + i);
            store(decomposition.subdomains[j].unknowns[i],
                  {{totals(e, 0), totals(e, 1), totals(e, 2), totals(e, 3)}});
          }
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

    , offsets(unknowns.communicator().offsets(partition.size()))
    , first_subdomain(offsets[unknowns.communicator().rank()])
  {
    PerThread<LocalNumbering> numberings;
    parallel_for(n_local(), [&](const Index j) {
      LocalNumbering &numbering = numberings.get(mesh);
      numbering.reset();
      std::vector<Index> &cells = subdomains[j].cells;
      cells.assign(partition[j].begin(), partition[j].end());
      for (const Index &cell : cells)
        {
          fetch_ahead(mesh.cell_unknowns, cells, cell);
          fetch_ahead(subdomain_of_cell, cells, cell);
          subdomain_of_cell[cell] = j;
          mesh.for_free_unknowns(
            cell, [&](const Index unknown) { numbering.insert(unknown); });
        }

      subdomains[j].unknowns = numbering.unknowns();
    });

    const std::vector<bool> is_trace =
      find_traces(unknowns, mesh, forms, subdomains, traces);
    parallel_for(n_local(), [&](const Index j) {
      Subdomain &subdomain = subdomains[j];
      const auto interior  = std::stable_partition(
        subdomain.unknowns.begin(),
        subdomain.unknowns.end(),
        [&](const Index unknown) { return is_trace[unknown]; });
      subdomain.n_traces =
        static_cast<Index>(interior - subdomain.unknowns.begin());
    });
    skeleton.emplace(unknowns, is_trace, subdomains);
    coordinates = locate_unknowns(*this, mesh, numberings);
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
    for (const Index &cell : subdomains[j].cells)
      {
        fetch_ahead(mesh.links, subdomains[j].cells, cell);
        for_face_parts(mesh, cell, leaves_subdomain, [&](const FacePart &part) {
          const std::vector<Term> &terms =
            numbering.expand(cell, &forms.face_functions(cell, part.face));
          if (!terms.empty() &&
              std::all_of(terms.begin(), terms.end(), [](const Term &term) {
                return term.local != no_index;
              }))
            faces.push_back(part);
        });
      }
    return faces;
  }


  Arrangement
  Decomposition::arrangement() const
  {
    const std::vector<double> n_copies    = skeleton->count_copies();
    const bool                has_offsets = skeleton->communicator().any(
      std::any_of(n_copies.begin(), n_copies.end(), [](const double n) {
        return n > 2 && n != 4 && n != 8;
      }));
    return !has_offsets    ? Arrangement::grid :
           follows_lattice ? Arrangement::cut_lattice :
                             Arrangement::irregular;
  }
} // namespace gosm::internal
