#ifndef GOSM_SYSTEM_PROBLEM_H
#define GOSM_SYSTEM_PROBLEM_H

#include <gosm/options.h>

#include <decomposition/cell_forms.h>
#include <decomposition/mesh_tables.h>
#include <system/system.h>

#include <memory>

namespace gosm::internal
{
  struct RowEntry
  {
    Index   column;
    Complex value;
  };

  /**
   * The rows of an assembled matrix, for the unknowns that this rank owns. The
   * threads of a parallel_for() may read them at once.
   */
  class RowSource
  {
  public:
    RowSource()                  = default;
    RowSource(const RowSource &) = delete;
    RowSource &
    operator=(const RowSource &) = delete;
    virtual ~RowSource()         = default;

    /** The nonzero entries of a row, in no particular order. They are valid
     * until the same thread reads another row. */
    virtual Span<const RowEntry>
    operator[](Index unknown) const = 0;

    virtual Complex
    diagonal(Index unknown) const = 0;

    /** The number of its entries. */
    virtual Index
    row_size(Index unknown) const = 0;

    /** The number by which the user knows the row, for messages. */
    virtual GlobalIndex
    user_index(Index unknown) const = 0;
  };

  /** One of the few cells that stand for all when a method is chosen. */
  struct SampledCell
  {
    double wavenumber  = 0;
    double speed_ratio = 1;
    /** The distances between nodes, along its shortest and its longest edge. */
    double least_spacing    = std::numeric_limits<double>::infinity();
    double most_spacing     = 0;
    bool   has_hanging_face = false;
    /** The share of its faces that lie on the boundary. */
    double wall_share = 0;
  };

  /**
   * The user's problem, free of deal.II's types. The forms and the rows call
   * into the user's objects, so a Problem lives only during initialize().
   */
  struct Problem
  {
    /** The rows of the owned unknowns that are not free. */
    std::vector<System::Entry>
    fixed_diagonal() const
    {
      std::vector<System::Entry> entries;
      for (Index u = 0; u < layout->n_owned(); ++u)
        if (mesh.status[u] != Status::free)
          entries.push_back(
            {u, u, rows && rows->diagonal(u) != 0. ? rows->diagonal(u) : 1.});
      return entries;
    }

    /** What the forms refer to. */
    std::shared_ptr<const void> cells;

    std::shared_ptr<const Layout> layout;
    /** Without a DoFHandler it has no cells, and tells only which unknowns are
     * free. */
    MeshTables mesh;
    /** Null if there is no model of the waves; the @p obstacle then says why.
     */
    std::unique_ptr<CellForms> forms;
    std::string                obstacle;
    UserForms                  user;
    /** Null if the system comes by cells. */
    std::unique_ptr<RowSource> rows;
    /** Condensed terms between cells. If any rank has some, @p forms is null.
     */
    std::vector<System::Entry> couplings;
    Condensation               condensation = Condensation::transpose;
    /** Of the given wavenumbers, over this rank's cells; 0 if it has none. */
    double mean_wavenumber = 0;
    /** Evenly spread over this rank's cells. */
    std::vector<SampledCell> sample;
  };
} // namespace gosm::internal

#endif
