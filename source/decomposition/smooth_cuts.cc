#include <decomposition/smooth_cuts.h>
#include <parallel/threads.h>

#include <atomic>


#include <map>

namespace gosm::internal
{
  namespace
  {
    /**
     * The part of each cell. A thread moves cells between its own two parts,
     * and of any other label needs to know only that it is neither of them.
     */
    class Labels
    {
    public:
      explicit Labels(const Index n_cells)
        : labels(n_cells)
      {}

      Index
      operator[](const Index cell) const
      {
        return labels[cell].load(std::memory_order_relaxed);
      }

      void
      set(const Index cell, const Index label)
      {
        labels[cell].store(label, std::memory_order_relaxed);
      }

    private:
      std::vector<std::atomic<Index>> labels;
    };

    /** Two parts, and the cells of the first that touch the second. */
    struct Cut
    {
      std::array<Index, 2> parts;
      std::vector<Index>   cells;
    };

    /** Fiduccia and Mattheyses's search for a smaller cut between two parts. */
    class CutSmoother
    {
    public:
      CutSmoother(const MeshTables &mesh, Labels &labels)
        : mesh(mesh)
        , labels(labels)
        , number_of(mesh.n_cells(), no_index)
      {}

      /** Return the faces saved. No move takes a part's @p size below @p least
       * or above @p most. */
      long
      smooth(const Cut          &cut,
             std::vector<Index> &size,
             const Index         least,
             const Index         most)
      {
        parts = cut.parts;
        for (const Index cell : cut.cells)
          if (labels[cell] == parts[0])
            {
              meet(cell);
              for_neighbors(cell,
                            [&](const Index neighbor, const unsigned int side) {
                              if (side == 1)
                                meet(neighbor);
                            });
            }
        long saved = 0;
        for (unsigned int pass = 0; pass < most_passes; ++pass)
          {
            const long gain = search(size, least, most);
            saved += gain;
            if (100 * gain <= static_cast<long>(cut.cells.size()))
              break;
          }
        for (const Node &node : nodes)
          number_of[node.cell] = no_index;
        nodes.clear();
        return saved;
      }

    private:
      static constexpr int          most_gain   = 6;
      static constexpr unsigned int most_passes = 4;
      /** The moves for which a search may stay worse than its best. */
      static constexpr std::size_t patience = 30;

      struct Node
      {
        Index cell;
        /** By how many faces its move would shrink the cut. */
        int          gain;
        std::uint8_t side;
        bool         is_moved;
        /** Its neighbours in the two parts. */
        int n_neighbors;
      };

      template <typename Function>
      void
      for_neighbors(const Index cell, const Function &f) const
      {
        for (const FaceLink &link : mesh.links[cell])
          if (link.has_local_neighbor())
            if (const Index label = labels[link.neighbor];
                label == parts[0] || label == parts[1])
              f(link.neighbor, label == parts[1] ? 1U : 0U);
      }

      void
      meet(const Index cell)
      {
        if (number_of[cell] != no_index)
          return;
        Node node = {cell, 0, labels[cell] == parts[1], false, 0};
        for_neighbors(cell, [&](Index, const unsigned int side) {
          node.gain += side == node.side ? -1 : 1;
          ++node.n_neighbors;
        });
        number_of[cell] = static_cast<Index>(nodes.size());
        nodes.push_back(node);
      }

      std::vector<Index> &
      queue_of(const Node &node)
      {
        return queues[node.side]
                     [std::clamp(node.gain, -most_gain, most_gain) + most_gain];
      }

      void
      offer(const Index number)
      {
        if (const Node &node = nodes[number];
            !node.is_moved && node.gain > -node.n_neighbors)
          queue_of(node).push_back(number);
      }

      /** The latest node of the highest gain on the allowed sides, or no_index.
       */
      Index
      take_best(const std::array<bool, 2> may_give,
                const unsigned int        preferred)
      {
        for (int rank = 2 * most_gain; rank >= 0; --rank)
          for (const unsigned int side : {preferred, 1 - preferred})
            for (std::vector<Index> &queue = queues[side][rank];
                 may_give[side] && !queue.empty();)
              {
                const Index number = queue.back();
                queue.pop_back();
                // A node whose gain has changed is in another queue as well.
                if (!nodes[number].is_moved &&
                    &queue_of(nodes[number]) == &queue)
                  return number;
              }
        return no_index;
      }

      void
      move(const Index         number,
           std::vector<Index> &size,
           const bool          offers_neighbors)
      {
        const Index        cell = nodes[number].cell;
        const unsigned int from = nodes[number].side;
        for_neighbors(cell, [&](const Index neighbor, const unsigned int side) {
          meet(neighbor);
          nodes[number_of[neighbor]].gain += side == from ? 2 : -2;
          if (offers_neighbors)
            offer(number_of[neighbor]);
        });
        nodes[number].side = static_cast<std::uint8_t>(1 - from);
        nodes[number].gain *= -1;
        labels.set(cell, parts[1 - from]);
        --size[parts[from]];
        ++size[parts[1 - from]];
      }

      /** Move each cell at most once, go back to the best state, and return
       * its gain. */
      long
      search(std::vector<Index> &size, const Index least, const Index most)
      {
        for (auto &of_side : queues)
          for (std::vector<Index> &queue : of_side)
            queue.clear();
        for (Index number = 0; number < nodes.size(); ++number)
          {
            nodes[number].is_moved = false;
            offer(number);
          }


        long gain      = 0;
        long best_gain = 0;
        for (since_best.clear(); since_best.size() <= patience;)
          {
            const Index a      = size[parts[0]];
            const Index b      = size[parts[1]];
            const Index number = take_best(
              {{a > least && b<most, b> least && a < most}}, a > b ? 0 : 1);
            if (number == no_index)
              break;
            gain += nodes[number].gain;
            nodes[number].is_moved = true;
            move(number, size, true);
            since_best.push_back(number);
            if (gain >= best_gain)
              {
                best_gain = gain;
                since_best.clear();
              }
          }
        for (; !since_best.empty(); since_best.pop_back())
          move(since_best.back(), size, false);
        return best_gain;
      }

      const MeshTables    &mesh;
      Labels              &labels;
      std::array<Index, 2> parts = {};
      std::vector<Index>   number_of;
      std::vector<Node>    nodes;
      std::vector<Index>   since_best;
      std::array<std::array<std::vector<Index>, 2 * most_gain + 1>, 2> queues;
    };

    /** The cuts of a part with those of higher number. */
    struct PartSurface
    {
      std::vector<Cut> cuts;
      Index            n_outer_faces = 0;
    };

    std::vector<PartSurface>
    find_surfaces(const MeshTables    &mesh,
                  const Ragged<Index> &parts,
                  const Labels        &labels)
    {
      std::vector<PartSurface> surfaces(parts.size());
      parallel_for(parts.size(), [&](const Index part) {
        std::map<Index, std::vector<Index>> touching;
        Index                               n_outer_faces = 0;
        for (const Index cell : parts[part])
          for (const FaceLink &link : mesh.links[cell])
            {
              const Index other =
                link.has_local_neighbor() ? labels[link.neighbor] : no_index;
              n_outer_faces += other == no_index;
              if (other > part && other != no_index)
                touching[other].push_back(cell);
            }
        surfaces[part].n_outer_faces = n_outer_faces;
        for (auto &[other, cells] : touching)
          surfaces[part].cuts.push_back({{{part, other}}, std::move(cells)});
      });
      return surfaces;
    }

    /** Sort the cuts into rounds, in each of which no two have a part in
     * common. */
    std::vector<std::vector<const Cut *>>
    schedule(const std::vector<PartSurface> &surfaces)
    {
      std::vector<std::vector<const Cut *>> rounds;
      std::vector<std::vector<bool>>        is_busy;
      for (const PartSurface &surface : surfaces)
        for (const Cut &cut : surface.cuts)
          {
            std::size_t r = 0;
            while (r < rounds.size() &&
                   (is_busy[r][cut.parts[0]] || is_busy[r][cut.parts[1]]))
              ++r;
            if (r == rounds.size())
              {
                rounds.emplace_back();
                is_busy.emplace_back(surfaces.size(), false);
              }
            rounds[r].push_back(&cut);
            is_busy[r][cut.parts[0]] = is_busy[r][cut.parts[1]] = true;
          }
      return rounds;
    }
  } // namespace

  SmoothedParts
  smooth_cuts(const MeshTables &mesh, const Ragged<Index> &parts)
  {
    Labels             labels(mesh.n_cells());
    std::vector<Index> size(parts.size());
    parallel_for(parts.size(), [&](const Index part) {
      size[part] = parts[part].size();
      for (const Index cell : parts[part])
        labels.set(cell, part);
    });
    const std::vector<PartSurface> surfaces =
      find_surfaces(mesh, parts, labels);

    const double mean  = static_cast<double>(mesh.n_cells()) / parts.size();
    const auto   least = static_cast<Index>(std::ceil(0.95 * mean));
    const auto   most  = static_cast<Index>(std::ceil(1.05 * mean));
    PerThread<CutSmoother> smoothers;
    std::atomic<long>      saved(0);
    for (const std::vector<const Cut *> &round : schedule(surfaces))
      parallel_for(round.size(), [&](const Index c) {
        saved +=
          smoothers.get(mesh, labels).smooth(*round[c], size, least, most);
      });

    SmoothedParts result = {std::vector<Index>(mesh.n_cells()),
                            -static_cast<double>(saved)};
    for_each_entry(mesh.n_cells(), [&](const Index cell) {
      result.labels[cell] = labels[cell];
    });
    for (const PartSurface &surface : surfaces)
      {
        result.n_outer_faces += surface.n_outer_faces;
        for (const Cut &cut : surface.cuts)
          result.n_cut_faces += static_cast<double>(cut.cells.size());
      }
    return result;
  }
} // namespace gosm::internal
