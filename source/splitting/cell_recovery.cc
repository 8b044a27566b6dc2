#include <splitting/cell_recovery.h>
#include <splitting/layer_cell.h>
#include <system/cell_sum.h>

namespace gosm::internal
{
  namespace
  {
    /** The user's entries in the traces' rows that only one subdomain has. */
    struct OwnEntries
    {
      OwnEntries(const Csr<Complex>   &claims,
                 const Csr<Complex>   &n_claims,
                 const LocalNumbering &numbering)
      {
        Csr<Complex> rows;
        for (Index i = 0; i < claims.n_rows(); ++i)
          {
            for (std::size_t e = claims.start[i]; e < claims.start[i + 1]; ++e)
              if (n_claims.values[e] == 1.)
                rows.append(numbering[claims.columns[e]], claims.values[e]);
            rows.close_row();
          }
        entries = rows.transposed(numbering.size());
        n_terms.resize(entries.values.size());
        is_on_wall.resize(entries.values.size());
      }

      /** The links of some shape functions of a cell. */
      std::vector<LayerCell::Link>
      links_of(const std::vector<Term> &terms, const Index n_traces) const
      {
        const Index *const           traces = entries.columns.data();
        std::vector<LayerCell::Link> links;
        for (const Term &row : terms)
          if (row.local < n_traces)
            for (const Term &column : terms)
              {
                const Index *const last =
                  traces + entries.start[column.local + 1];
                const Index *const found = std::lower_bound(
                  traces + entries.start[column.local], last, row.local);
                if (found != last && *found == row.local)
                  links.push_back({row.function,
                                   column.function,
                                   std::size_t(found - traces),
                                   row.weight.real() * column.weight.real()});
              }
        return links;
      }

      /** Transposed, which sorts them. */
      Csr<Complex>       entries;
      std::vector<Index> n_terms;
      /** Those are left out, for the model has no boundary term. */
      std::vector<bool> is_on_wall;
    };

    /** Fit a m + b mass to the entries that no other cell has; without any, it
     * is @p a m. */
    void
    fit_medium(LayerCell &cell, const OwnEntries &own, Complex a)
    {
      const auto for_sole_entries = [&](const auto &f) {
        for (const LayerCell::Link &link : cell.links)
          if (own.n_terms[link.place] == 1 && !own.is_on_wall[link.place])
            f(cell.model(link.trace, link.other) / cell.model_size,
              cell.mass(link.trace, link.other) / cell.model_size,
              own.entries.values[link.place] / (link.weight * cell.model_size));
      };
      double  mm = 0;
      double  mv = 0;
      Complex m_user;
      for_sole_entries([&](const double m, const double v, const Complex user) {
        mm += m * m;
        mv += m * v;
        m_user += m * user;
      });

      Complex b;
      if (constexpr double weak_coupling = 1e-6;
          mm > weak_coupling && m_user != 0.)
        {
          // What m leaves of the entries, against what it leaves of the mass.
          a          = m_user / mm;
          double  vv = 0;
          double  rr = 0;
          Complex vr;
          for_sole_entries([&](const double m, double v, const Complex user) {
            const Complex r = user / a - m;
            v -= mv / mm * m;
            vv += v * v;
            vr += v * r;
            rr += std::norm(r);
          });
          // An error in the stiffness must not pass for a mass term.
          constexpr double most_mass = 10;
          if (std::abs(vr) < most_mass * vv && std::norm(vr) > 0.999 * vv * rr)
            {
              b = a * (vr / vv);
              a -= mv / mm * b;
            }
        }

      cell.size = std::abs(a) * cell.model_size;
      cell.matrix.resize(cell.model.rows(), cell.model.cols());
      for (std::size_t e = 0; e < cell.matrix.size(); ++e)
        cell.matrix(e) = a * cell.model(e) + b * cell.mass(e);
    }

    /** Correct the cells, unless what they leave of the entries is far below
     * the mass term. */
    void
    explain_the_rest(std::vector<LayerCell> &cells,
                     const OwnEntries       &own,
                     const unsigned int      most_steps)
    {
      std::vector<Complex> residual = own.entries.values;
      std::vector<Complex> mass(residual.size());
      std::vector<double>  weights(residual.size());
      for (const LayerCell &cell : cells)
        for (const auto &[trace, other, place, weight] : cell.links)
          {
            residual[place] -= weight * cell.matrix(trace, other);
            mass[place] +=
              weight * cell.size / cell.model_size * cell.mass(trace, other);
            weights[place] += std::abs(weight) * cell.size;
          }
      for (std::size_t e = 0; e < residual.size(); ++e)
        {
          weights[e] =
            weights[e] > 0 && !own.is_on_wall[e] ? 1 / weights[e] : 0;
          residual[e] *= weights[e];
          mass[e] *= weights[e];
        }
      if (const double flat = 1e-2 * sum_of_squares(mass);
          sum_of_squares(residual) > flat)
        correct_within_range(
          cells, weights, std::move(residual), flat, most_steps);
    }
  } // namespace

  void
  recover_cells(Csr<Complex>        &claims,
                const Csr<Complex>  &n_claims,
                const Complex *const alpha,
                const Subdomain     &subdomain,
                const MeshTables    &mesh,
                CellForms           &forms,
                LocalNumbering      &numbering)
  {
    // The work on a cell grows with the cube of its functions.
    constexpr Index most_functions = 100;

    numbering.reset(subdomain.unknowns);
    const Index            n = subdomain.n_traces;
    OwnEntries             own(claims, n_claims, numbering);
    std::vector<LayerCell> cells;
    std::vector<Complex>   weakest;
    forms.start_subdomain();
    for (const Index c : subdomain.cells)
      if (numbering.touches(c, n))
        {
          if (mesh.cell_unknowns[c].size() > most_functions)
            return;
          const std::vector<Term> &terms = numbering.expand(c);
          Complex                 &a     = weakest.emplace_back();
          for (const Term &term : terms)
            if (term.weight.imag() != 0)
              return;
            else if (term.local < n &&
                     (a == 0. || magnitude(alpha[term.local]) < magnitude(a)))
              a = alpha[term.local];

          LayerCell &cell = cells.emplace_back();
          cell.cell       = c;
          cell.links      = own.links_of(terms, n);
          cell.model      = forms.volume(c, -1);
          cell.mass       = forms.volume(c, 1);
          for (std::size_t e = 0; e < cell.mass.size(); ++e)
            {
              cell.mass(e) = (cell.mass(e) - cell.model(e)) / 2;
              cell.model_size =
                std::max(cell.model_size, std::abs(cell.model(e)));
            }
          for (const LayerCell::Link &link : cell.links)
            ++own.n_terms[link.place];
          for (const FaceLink &face : mesh.links[c])
            if (face.neighbor == FaceLink::boundary)
              for (const LayerCell::Link &link : own.links_of(
                     numbering.expand(c, &forms.face_functions(c, face.face)),
                     n))
                own.is_on_wall[link.place] = true;
        }

    for (std::size_t c = 0; c < cells.size(); ++c)
      fit_medium(cells[c], own, weakest[c]);
    // For a solid, more steps cost more than they save in the solve.
    explain_the_rest(cells, own, mesh.equation == Equation::maxwell ? 40 : 10);

    CellSum sum(Condensation::transpose);
    for (const LayerCell &cell : cells)
      sum.add(cell.matrix.view(), numbering.expand(cell.cell), n);
    sum.finish(claims, n, subdomain.size());
    for (Index &column : claims.columns)
      column = subdomain.unknowns[column];
  }
} // namespace gosm::internal
