#ifndef GOSM_DECOMPOSITION_SUBDOMAIN_H
#define GOSM_DECOMPOSITION_SUBDOMAIN_H

#include <decomposition/mesh_tables.h>

namespace gosm::internal
{
  struct Subdomain
  {
    std::vector<Index> cells;
    /** Its free unknowns in the rank's Layout. The traces come first. */
    std::vector<Index> unknowns;
    Index              n_traces = 0;
    /** The elimination order of its local problem, kept for the next matrix. */
    std::vector<Index> elimination_order;

    Index
    size() const
    {
      return static_cast<Index>(unknowns.size());
    }
  };

  /** A face of a cell, or the given fraction of it. */
  struct FacePart
  {
    Index        cell;
    unsigned int face;
    double       fraction;
  };

  /** Call f(FacePart) for the faces of @p cell with links that @p select picks.
   */
  template <typename Predicate, typename Function>
  void
  for_face_parts(const MeshTables &mesh,
                 const Index       cell,
                 const Predicate  &select,
                 const Function   &f)
  {
    const Span<const FaceLink> links = mesh.links[cell];
    for (const FaceLink *first = links.first; first != links.last;
         first += first->n_parts)
      if (const auto n_selected =
            std::count_if(first, first + first->n_parts, select);
          n_selected > 0)
        f(FacePart{
          cell, first->face, static_cast<double>(n_selected) / first->n_parts});
  }

  /** One term of a shape function in terms of locally numbered unknowns. */
  struct Term
  {
    Index   function;
    Index   local;
    Complex weight;

    /** For real operators: a complex phase is dropped, a real sign is kept. */
    double
    real_weight() const
    {
      return weight.imag() == 0 ? weight.real() : std::abs(weight);
    }
  };

  /** Numbers some of the rank's unknowns 0, 1, ..., one subdomain at a time. */
  class LocalNumbering
  {
  public:
    explicit LocalNumbering(const MeshTables &mesh)
      : mesh(mesh)
      , local_of(mesh.status.size(), no_index)
    {}

    /** Forget the numbering, and number the first @p count @p unknowns. */
    void
    reset(const std::vector<Index> &unknowns = {},
          const std::size_t         count    = no_index)
    {
      for (const Index unknown : numbered)
        local_of[unknown] = no_index;
      numbered.clear();
      for (std::size_t i = 0; i < std::min(count, unknowns.size()); ++i)
        insert(unknowns[i]);
    }

    void
    insert(const Index unknown)
    {
      if (local_of[unknown] != no_index)
        return;
      local_of[unknown] = size();
      numbered.push_back(unknown);
    }

    /** The number of an unknown, or no_index. */
    Index
    operator[](const Index unknown) const
    {
      return local_of[unknown];
    }

    Index
    size() const
    {
      return static_cast<Index>(numbered.size());
    }

    const std::vector<Index> &
    unknowns() const
    {
      return numbered;
    }

    /** Whether one of the cell's unknowns has a number below @p bound. */
    bool
    touches(const Index cell, const Index bound) const
    {
      bool found = false;
      mesh.for_free_unknowns(cell, [&](const Index unknown) {
        found = found || local_of[unknown] < bound;
      });
      return found;
    }

    /**
     * The cell's shape functions with the constraints resolved; only the listed
     * @p functions if given, and Term::function then counts within that list.
     */
    const std::vector<Term> &
    expand(const Index cell, const std::vector<Index> *functions = nullptr)
    {
      const Span<const Index> cell_unknowns = mesh.cell_unknowns[cell];
      const auto              n             = static_cast<Index>(
        functions != nullptr ? functions->size() : cell_unknowns.size());
      terms.clear();
      for (Index f = 0; f < n; ++f)
        mesh.for_masters(
          cell_unknowns[functions != nullptr ? (*functions)[f] : f],
          [&](const Index master, const Complex weight) {
            // Filling it in place saves a copy that stalls the processor.
            Term &term    = terms.emplace_back();
            term.function = f;
            term.local    = local_of[master];
            term.weight   = weight;
          });
      return terms;
    }

  private:
    const MeshTables  &mesh;
    std::vector<Index> local_of;
    std::vector<Index> numbered;
    std::vector<Term>  terms;
  };
} // namespace gosm::internal

#endif
