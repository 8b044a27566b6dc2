#include <base/fail.h>
#include <decomposition/partition.h>
#include <metis.h>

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

    /** How many slabs across the longest side make parts closest to cubes. */
    Index
    count_slabs(std::array<double, 3> sides, const Index n_parts)
    {
      std::sort(sides.begin(), sides.end(), std::greater<>());
      // A side that is thinner than a part will not be cut, and does not count.
      double part_side = sides[0] / n_parts;
      double volume    = sides[0];
      for (unsigned int d = 1; d < 3 && sides[d] > part_side; ++d)
        {
          volume *= sides[d];
          part_side = std::pow(volume / n_parts, 1. / (d + 1));
        }
      const double ideal = part_side > 0 ? sides[0] / part_side : 2.;

      // A divisor makes the cuts of neighbouring slabs line up.
      auto   best          = static_cast<Index>(std::lround(ideal));
      double best_mismatch = 1.3;
      for (Index n = 2; n <= n_parts; ++n)
        if (const double mismatch = std::max(n / ideal, ideal / n);
            n_parts % n == 0 && mismatch < best_mismatch)
          {
            best          = n;
            best_mismatch = mismatch;
          }
      return std::clamp<Index>(best, 2, n_parts);
    }

    void
    label_by_planes(const MeshTables   &mesh,
                    Span<Index>         cells,
                    Index               first_label,
                    Index               n_parts,
                    std::vector<Index> &labels)
    {
      if (n_parts == 1 || cells.size() <= 1)
        {
          for (const Index cell : cells)
            labels[cell] = first_label;
          return;
        }

      const std::array<double, 3> sides =
        extents(mesh, {cells.first, cells.last});
      const auto axis = static_cast<unsigned int>(
        std::max_element(sides.begin(), sides.end()) - sides.begin());
      const auto split = [&](const auto       &self,
                             const Span<Index> slabs,
                             const Index       label,
                             const Index       parts,
                             const Index       n_slabs) -> void {
        if (n_slabs == 1 || slabs.size() <= 1)
          {
            label_by_planes(mesh, slabs, label, parts, labels);
            return;
          }
        const Index left_slabs = n_slabs / 2;
        const auto  left_parts =
          static_cast<Index>(std::size_t(parts) * left_slabs / n_slabs);
        Index *const middle =
          slabs.first + cut_by_plane(mesh, slabs, axis, left_parts, parts);
        self(self, {slabs.first, middle}, label, left_parts, left_slabs);
        self(self,
             {middle, slabs.last},
             label + left_parts,
             parts - left_parts,
             n_slabs - left_slabs);
      };
      split(split, cells, first_label, n_parts, count_slabs(sides, n_parts));
    }
  } // namespace

  std::array<double, 3>
  extents(const MeshTables &mesh, const Span<const Index> cells)
  {
    std::array<double, 3> low  = mesh.centers[cells[0]];
    std::array<double, 3> high = low;
    for (const Index cell : cells)
      for (unsigned int d = 0; d < 3; ++d)
        {
          low[d]  = std::min(low[d], mesh.centers[cell][d]);
          high[d] = std::max(high[d], mesh.centers[cell][d]);
        }
    return {{high[0] - low[0], high[1] - low[1], high[2] - low[2]}};
  }

  Index
  cut_by_plane(const MeshTables  &mesh,
               const Span<Index>  cells,
               const unsigned int axis,
               const Index        n_left_parts,
               const Index        n_parts)
  {
    const auto coordinate = [&](const Index cell) {
      return mesh.centers[cell][axis];
    };
    const Index target = std::clamp<Index>(
      static_cast<Index>(std::size_t(cells.size()) * n_left_parts / n_parts),
      1,
      cells.size() - 1);
    std::nth_element(cells.first,
                     cells.first + target,
                     cells.last,
                     [&](const Index a, const Index b) {
                       return coordinate(a) < coordinate(b);
                     });

    // The cells in the plane itself go to one side together.
    const double plane = coordinate(cells[target]);
    const double rounding =
      1e-9 *
      (std::abs(coordinate(cells[0]) - coordinate(cells[cells.size() - 1])) +
       1e-4 * std::abs(plane));
    const auto below = static_cast<Index>(
      std::partition(
        cells.first,
        cells.first + target,
        [&](const Index cell) { return coordinate(cell) < plane - rounding; }) -
      cells.first);
    const auto not_above = static_cast<Index>(
      std::partition(cells.first + target,
                     cells.last,
                     [&](const Index cell) {
                       return coordinate(cell) <= plane + rounding;
                     }) -
      cells.first);

    const auto leaves_enough = [&](const Index n_left) {
      return n_left >= n_left_parts &&
             cells.size() - n_left >= n_parts - n_left_parts;
    };
    if (leaves_enough(below) &&
        (target - below <= not_above - target || !leaves_enough(not_above)))
      return below;
    return leaves_enough(not_above) ? not_above : target;
  }

  Partition
  partition_by_labels(const std::vector<Index> &labels)
  {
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
    std::vector<Index> labels(mesh.n_cells(), 0);
    // METIS prints warnings and drops parts if they have only a cell or two.
    const bool is_tiny = mesh.n_cells() < 4 * std::size_t(n_parts);
    if (n_parts <= 1)
      return partition_by_labels(labels);
    if (is_tiny || method == Partitioner::geometric)
      {
        std::vector<Index> cells(mesh.n_cells());
        std::iota(cells.begin(), cells.end(), 0);
        label_by_planes(mesh,
                        {cells.data(), cells.data() + cells.size()},
                        0,
                        n_parts,
                        labels);
      }
    else
      labels = metis_labels(mesh, n_parts);
    return partition_by_labels(labels);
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
