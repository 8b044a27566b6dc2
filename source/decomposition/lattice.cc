#include <decomposition/lattice.h>
#include <decomposition/plane_cuts.h>

namespace gosm::internal
{
  namespace
  {
    /** How the cells of all ranks are spread along one axis. */
    class AxisProfile
    {
    public:
      AxisProfile(const Communicator &comm,
                  const MeshTables   &mesh,
                  const unsigned int  axis)
        : axis(axis)
      {
        double high  = std::numeric_limits<double>::lowest();
        double reach = 0;
        for (const std::array<double, 3> &center : mesh.centers)
          {
            low  = std::min(low, center[axis]);
            high = std::max(high, center[axis]);
            for (const double x : center)
              reach = std::max(reach, std::abs(x));
          }
        low    = -comm.max(-low);
        length = comm.max(high) - low;
        // One layer of cells has a length of rounding errors.
        if (length > 1e-12 * comm.max(reach) && std::isnormal(length))
          scale = (n_bins - 1) / length;
        for (const std::array<double, 3> &center : mesh.centers)
          ++counts[bin_of(center)];
        comm.sum(counts.data(), counts.size());
        n_cells = std::accumulate(counts.begin(), counts.end(), 0.);
      }

      /** The layers of cells; sparsely filled ones count less. */
      double
      n_layers() const
      {
        return n_cells * n_cells /
               std::inner_product(
                 counts.begin(), counts.end(), counts.begin(), 0.);
      }

      /** Refine the @p labels by slabs with equally many cells. */
      void
      cut(const MeshTables   &mesh,
          const Index         n_slabs,
          std::vector<Index> &labels) const
      {
        std::vector<Index> slab(n_bins);
        double             below = 0;
        for (Index bin = 0; bin < n_bins; below += counts[bin++])
          slab[bin] =
            static_cast<Index>((below + counts[bin] / 2) * n_slabs / n_cells);
        for (Index cell = 0; cell < labels.size(); ++cell)
          labels[cell] =
            labels[cell] * n_slabs + slab[bin_of(mesh.centers[cell])];
      }

      double length  = 0;
      double n_cells = 0;

    private:
      static constexpr Index n_bins = 1U << 14U;

      /** The odd offset keeps even layers away from the ends of the bins. A
       * NaN, which the forms will report, must not become an index. */
      Index
      bin_of(const std::array<double, 3> &center) const
      {
        return static_cast<Index>(
          std::max(0., (center[axis] - low) * scale + 0.381966));
      }

      unsigned int        axis;
      double              low    = std::numeric_limits<double>::max();
      double              scale  = 0;
      std::vector<double> counts = std::vector<double>(n_bins);
    };
  } // namespace

  std::optional<std::vector<Index>>
  lattice_labels(const Communicator &comm,
                 const MeshTables   &mesh,
                 const GlobalIndex   n_parts)
  {
    std::vector<AxisProfile> profiles;
    std::array<double, 3>    sides       = {};
    double                   n_positions = 1;
    for (unsigned int d = 0; d < mesh.dim; ++d)
      {
        sides[d] = profiles.emplace_back(comm, mesh, d).length;
        n_positions *= profiles[d].n_layers();
      }
    // Where the domain does not fill its bounding box, boxes stay empty.
    const double cells_of_part =
      profiles[0].n_cells / static_cast<double>(n_parts);
    const double n_boxes = n_positions / cells_of_part;
    if (n_boxes > 8 * static_cast<double>(n_parts))
      return std::nullopt;
    const double edge =
      edge_of_cubes(sides, static_cast<Index>(std::ceil(n_boxes)));

    std::vector<Index> labels(mesh.n_cells());
    std::size_t        n_labels = 1;
    for (const AxisProfile &profile : profiles)
      if (profile.length > edge)
        {
          const auto n_slabs =
            static_cast<Index>(std::lround(profile.length / edge));
          profile.cut(mesh, n_slabs, labels);
          n_labels *= n_slabs;
        }

    std::vector<double> sizes(n_labels);
    for (const Index label : labels)
      ++sizes[label];
    comm.sum(sizes.data(), sizes.size());
    if (*std::max_element(sizes.begin(), sizes.end()) > 2.5 * cells_of_part)
      return std::nullopt;
    return labels;
  }
} // namespace gosm::internal
