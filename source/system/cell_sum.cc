#include <deal.II/base/exceptions.h>

#include <system/cell_sum.h>

namespace gosm::internal
{
  template <typename Number>
  void
  CellSum::add(const View<const Number> transposed,
               const std::vector<Term> &terms,
               const Index              n_rows)
  {
    const auto        n            = static_cast<Index>(terms.size());
    const std::size_t first_column = columns.size();
    bool              is_plain     = true;
    for (Index t = 0; t < n; ++t)
      {
        Assert(terms[t].local != no_index, dealii::ExcInternalError());
        columns.push_back(terms[t].local);
        is_plain &= terms[t].function == t && terms[t].weight == 1.;
      }

    for (const Term &row : terms)
      if (row.local < n_rows)
        {
          Piece &piece                = pieces.emplace_back();
          piece.row                   = row.local;
          piece.size                  = n;
          piece.first_column          = first_column;
          piece.first_value           = values.size();
          const Number *const entries = transposed.column(row.function);
          if (is_plain)
            {
              values.insert(values.end(), entries, entries + n);
              continue;
            }
          const Complex test_weight = condensation == Condensation::transpose ?
                                        row.weight :
                                        std::conj(row.weight);
          for (const Term &column : terms)
            values.push_back(times(entries[column.function],
                                   times(test_weight, column.weight)));
        }
  }

  void
  CellSum::finish(Csr<Complex> &matrix,
                  const Index   n_rows,
                  const Index   n_columns)
  {
    const Ragged<const Piece *> pieces_of_row =
      group<const Piece *>(n_rows, [&](const auto &add_piece) {
        for (const Piece &piece : pieces)
          add_piece(piece.row, &piece);
      });

    std::vector<Complex> sums(n_columns);
    std::vector<Index>   latest_row(n_columns, no_index);
    std::vector<Index>   met(n_columns + 1);
    matrix.clear();
    for (Index row = 0; row < n_rows; ++row)
      {
        // Each column is written down, but kept only at its first arrival.
        Index *last = met.data();
        for (const Piece *const &piece : pieces_of_row[row])
          {
            // The pieces of a row are scattered over more than the cache holds.
            if (const Piece *const *const last_piece =
                  &pieces_of_row.items.back();
                last_piece - &piece > 24)
              {
                __builtin_prefetch((&piece)[24]);
                const Piece &soon = *(&piece)[12];
                __builtin_prefetch(&columns[soon.first_column]);
                __builtin_prefetch(&values[soon.first_value]);
                __builtin_prefetch(&values[soon.first_value + soon.size / 2]);
                __builtin_prefetch(&values[soon.first_value + soon.size - 1]);
              }
            const Complex *value  = values.data() + piece->first_value;
            const Index   *column = columns.data() + piece->first_column;
            for (const Index k :
                 Span<const Index>{column, column + piece->size})
              {
                sums[k] += *value++;
                *last = k;
                last += std::exchange(latest_row[k], row) != row;
              }
          }
        matrix.columns.insert(matrix.columns.end(), met.data(), last);
        matrix.values.resize(matrix.columns.size());
        Complex *entry = matrix.values.data() + matrix.start.back();
        for (const Index k : Span<Index>{met.data(), last})
          *entry++ = std::exchange(sums[k], Complex());
        matrix.close_row();
      }
    pieces.clear();
    columns.clear();
    values.clear();
  }

  bool
  CellSum::finish_into(SquareMatrix &matrix)
  {
    constexpr double  rounding = 32 * std::numeric_limits<double>::epsilon();
    const std::size_t n        = columns.size();
    bool              fits     = true;
    places.resize(std::max<std::size_t>(places.size(), matrix.size()));
    for (std::size_t t = 0; t < n; ++t)
      {
        const Index       row   = columns[t];
        const std::size_t first = matrix.entries.start[row];
        const auto        length =
          static_cast<Index>(matrix.entries.start[row + 1] - first);
        const Index *const stored = matrix.entries.columns.data() + first;
        Complex *const     sums   = matrix.entries.values.data() + first;
        for (Index e = 0; e < length; ++e)
          places[stored[e]] = e;

        const double tolerance = rounding * magnitude(values[t * n + t]);
        for (std::size_t s = 0; s < n; ++s)
          {
            const Index   k     = columns[s];
            const Complex value = values[t * n + s];
            if (matrix.symmetric && k < row)
              fits &= magnitude(value - values[s * n + t]) <= tolerance;
            else if (const Index e = places[k]; e < length && stored[e] == k)
              sums[e] += value;
            else
              fits &= value == 0.;
          }
      }
    pieces.clear();
    columns.clear();
    values.clear();
    return fits;
  }

  template void
  CellSum::add(View<const double>, const std::vector<Term> &, Index);
  template void
  CellSum::add(View<const Complex>, const std::vector<Term> &, Index);
} // namespace gosm::internal
