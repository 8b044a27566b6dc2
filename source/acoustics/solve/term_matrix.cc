#include <acoustics/solve/term_matrix.h>

#include <algorithm>

namespace acoustics
{
  TermMatrix::TermMatrix(Problem &problem, const Term &term)
  {
    const Space &space   = *problem.space;
    const auto   dofs_of = [&](const unsigned int element) {
      if (term.kind == Term::damping)
        return std::pair(space.faces[element].dofs.data(),
                         space.faces[element].dofs.size());
      return std::pair(space.dofs(element), space.n_shapes);
    };

    // Each place where an unknown occurs: the unknown, the element and the
    // shape.
    std::vector<std::array<unsigned int, 3>> places;
    std::vector<std::vector<double>>         triangles;
    for (const unsigned int element : term.elements)
      {
        const auto [dofs, n] = dofs_of(element);
        for (unsigned int i = 0; i < n; ++i)
          places.push_back(
            {{dofs[i], static_cast<unsigned int>(triangles.size()), i}});
        triangles.push_back(problem.forms.triangle(term, element));
      }
    std::sort(places.begin(), places.end());

    // One more than where a column was last stored.
    std::vector<std::size_t> stored(space.n_local);
    for (std::size_t p = 0; p < places.size(); ++p)
      {
        const auto [row, e, i] = places[p];
        const auto [dofs, n]   = dofs_of(term.elements[e]);
        for (unsigned int j = 0; j < n; ++j)
          {
            if (stored[dofs[j]] <= starts.back())
              {
                columns.push_back(dofs[j]);
                values.push_back(0);
                stored[dofs[j]] = values.size();
              }
            values[stored[dofs[j]] - 1] +=
              triangles[e][j <= i ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i];
          }
        if (p + 1 == places.size() || places[p + 1][0] != row)
          {
            rows.push_back(row);
            starts.push_back(values.size());
          }
      }

    std::vector<unsigned int> reached = rows;
    for (const unsigned int row : rows)
      if (problem.constraints.ties.count(row) != 0)
        for (const auto &[free, weight] : problem.constraints.row(row))
          reached.push_back(free);
    const std::vector<bool> marks = space.marked(reached);
    for (unsigned int dof = 0; dof < space.n_owned; ++dof)
      if (marks[dof])
        support.push_back(dof);
  }

  void
  TermMatrix::vmult(Complex *const dst, const Complex *const src) const
  {
    for (std::size_t r = 0; r < rows.size(); ++r)
      {
        // Two sums, so that neither waits for the other.
        std::array<Complex, 2> sums{};
        std::size_t            e = starts[r];
        for (; e + 1 < starts[r + 1]; e += 2)
          {
            sums[0] += values[e] * src[columns[e]];
            sums[1] += values[e + 1] * src[columns[e + 1]];
          }
        if (e < starts[r + 1])
          sums[0] += values[e] * src[columns[e]];
        dst[rows[r]] = sums[0] + sums[1];
      }
  }
} // namespace acoustics
