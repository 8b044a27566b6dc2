#include <base/fail.h>
#include <decomposition/partition.h>
#include <decomposition/plane_cuts.h>
#include <decomposition/smooth_cuts.h>
#include <metis.h>
#include <parallel/runtime.h>

#include <queue>

namespace gosm::internal
{
  namespace
  {
    std::vector<Index>
    metis_labels(const MeshTables &mesh, const Index n_parts)
    {
      std::vector<idx_t> start = {0};
      std::vector<idx_t> neighbors;
      for (Index cell = 0; cell < mesh.n_cells(); ++cell)
        {
          for (const FaceLink &link : mesh.links[cell])
            if (link.has_local_neighbor())
              neighbors.push_back(static_cast<idx_t>(link.neighbor));
          start.push_back(static_cast<idx_t>(neighbors.size()));
        }
      neighbors.push_back(
        0); // METIS wants an array even for a graph without edges

      auto               n_cells       = static_cast<idx_t>(mesh.n_cells());
      auto               parts         = static_cast<idx_t>(n_parts);
      idx_t              n_constraints = 1;
      idx_t              cut           = 0;
      std::vector<idx_t> labels(mesh.n_cells());
      const MetisSection section;
      // With few cells a part, the k-way method leaves most parts empty.
      const auto method = mesh.n_cells() < 30 * std::size_t(n_parts) ?
                            METIS_PartGraphRecursive :
                            METIS_PartGraphKway;
      const int  status = method(&n_cells,
                                &n_constraints,
                                start.data(),
                                neighbors.data(),
                                nullptr,
                                nullptr,
                                nullptr,
                                &parts,
                                nullptr,
                                nullptr,
                                nullptr,
                                &cut,
                                labels.data());
      if (status == METIS_ERROR_MEMORY)
        throw std::bad_alloc();
      if (status != METIS_OK)
        fail(Cause::library_failure,
             "METIS could not partition the mesh (status ",
             status,
             "). Set partitioner to geometric.");
      return {labels.begin(), labels.end()};
    }

    /**
     * Whether the parts have as little surface for their volume as METIS gives
     * them on a good mesh. The limits are measured for simplices, whose cuts
     * have a fifth fewer faces than a wall, and near a cube's for the others.
     */
    bool
    are_compact(const MeshTables    &mesh,
                const SmoothedParts &parts,
                const Index          n_parts)
    {
      const double n_cells     = mesh.n_cells();
      const bool has_simplices = static_cast<double>(mesh.links.items.size()) <
                                 (mesh.dim + 1.5) * n_cells;
      const double limit = mesh.dim == 3 ? (has_simplices ? 4.08 : 6.4) :
                                           (has_simplices ? 3.08 : 4.25);
      const double surface =
        2 * parts.n_cut_faces +
        (has_simplices && mesh.dim == 3 ? 0.8 : 1) * parts.n_outer_faces;
      return surface <=
             limit * n_parts * std::pow(n_cells / n_parts, 1 - 1. / mesh.dim);
    }
  } // namespace

  std::array<double, 3>
  extents(const MeshTables &mesh, const Span<const Index> cells)
  {
    return Box(mesh, cells).sides();
  }

  Partition
  partition_by_labels(const std::vector<Index> &labels)
  {
    // Small labels index a table, which saves sorting and searching.
    const Index largest =
      labels.empty() ? 0 : *std::max_element(labels.begin(), labels.end());
    if (largest < labels.size())
      {
        Partition parts = group<Index>(largest + 1, [&](const auto &add) {
          for (Index cell = 0; cell < labels.size(); ++cell)
            add(labels[cell], cell);
        });
        parts.start.erase(std::unique(parts.start.begin(), parts.start.end()),
                          parts.start.end());
        return parts;
      }

    std::vector<Index> distinct;
    for (const Index label : labels)
      if (distinct.empty() || distinct.back() != label)
        distinct.push_back(label);
    sort_unique(distinct);
    return group<Index>(distinct.size(), [&](const auto &add) {
      for (Index cell = 0; cell < labels.size(); ++cell)
        add(position_in(distinct, labels[cell]), cell);
    });
  }

  Partition
  partition_cells(const MeshTables &mesh,
                  const Index       n_parts,
                  const Partitioner method)
  {
    // METIS prints warnings and drops parts if they have only a cell or two.
    const bool is_tiny = mesh.n_cells() < 4 * std::size_t(n_parts);
    if (n_parts <= 1 || is_tiny || method == Partitioner::geometric)
      return cut_into_boxes(mesh, n_parts);

    // Below this size METIS takes a few hundredths of a second.
    constexpr Index large_mesh = 20000;
    if (method == Partitioner::metis || mesh.n_cells() < large_mesh)
      return partition_by_labels(metis_labels(mesh, n_parts));

    // One sweep leaves spikes where cuts meet, which cost a step or two.
    if (const SmoothedParts boxes =
          smooth_cuts(mesh, cut_into_boxes(mesh, n_parts));
        are_compact(mesh, boxes, n_parts))
      return partition_by_labels(
        smooth_cuts(mesh, partition_by_labels(boxes.labels)).labels);
    return partition_by_labels(metis_labels(mesh, n_parts));
  }

  std::vector<Index>
  apportion(const std::vector<GlobalIndex> &n_cells, GlobalIndex n_parts)
  {
    std::vector<Index> parts(n_cells.size(), 0);
    std::priority_queue<std::pair<double, std::size_t>> by_part_size;
    const auto give = [&](const std::size_t rank) {
      n_parts -= std::min<GlobalIndex>(n_parts, 1);
      if (++parts[rank] < n_cells[rank])
        by_part_size.emplace(
          static_cast<double>(n_cells[rank]) / (parts[rank] + 0.5), rank);
    };
    for (std::size_t rank = 0; rank < n_cells.size(); ++rank)
      if (n_cells[rank] > 0)
        give(rank);
    while (n_parts > 0 && !by_part_size.empty())
      {
        const std::size_t rank = by_part_size.top().second;
        by_part_size.pop();
        give(rank);
      }
    return parts;
  }
} // namespace gosm::internal
