#include <acoustics/solve/projection.h>

namespace acoustics
{
  namespace
  {
    // So many random sums give a length within a fifth, most of the time.
    constexpr unsigned int n_sums = 32;

    // What is left of a vector after so much cancellation is rounding.
    constexpr double least_new_part = 1e-12;
  } // namespace

  // The last step of the generator SplitMix64.
  std::uint64_t
  scrambled(std::uint64_t number)
  {
    number = (number + 1) * 0x9E3779B97F4A7C15U;
    number = (number ^ (number >> 30U)) * 0xBF58476D1CE4E5B9U;
    number = (number ^ (number >> 27U)) * 0x94D049BB133111EBU;
    return number ^ (number >> 31U);
  }

  std::vector<double>
  column_norms(const Matrix &matrix)
  {
    std::vector<double> norms(matrix.n_columns);
    for (std::size_t j = 0; j < norms.size(); ++j)
      norms[j] = norm_squared(matrix.column(j), matrix.n_rows);
    sum_over_ranks(norms);
    for (double &norm : norms)
      norm = std::sqrt(norm);
    return norms;
  }

  // A vector has about two images. All of them get a third of the memory.
  std::size_t
  Projection::largest_size(const Problem &problem)
  {
    const double bytes = 3.5 * sizeof(Complex) * problem.space->zeros.size();
    return static_cast<std::size_t>(dealii::Utilities::MPI::min(
      available_memory() / 3 / bytes, MPI_COMM_WORLD));
  }

  Projection::Projection(Problem &problem, const std::size_t wanted_size)
    : terms(problem.forms.terms())
    , capacity(std::min(wanted_size, largest_size(problem)))
    , basis(problem.space->n_local)
    , problem(problem)
  {
    basis.entries.reserve(capacity * basis.n_rows);
    for (const Term &term : terms)
      {
        Part &part  = parts.emplace_back(Part{{problem, term}});
        part.images = Matrix(part.matrix.support.size());
        part.images.entries.reserve(capacity * part.images.n_rows);
      }
    for (unsigned int dof = 0; dof < problem.space->n_owned; ++dof)
      buckets.push_back(
        scrambled(
          problem.space->zeros.get_partitioner()->local_to_global(dof)) %
        (2 * n_sums));
    clear();
  }

  void
  Projection::clear()
  {
    basis.entries.clear();
    basis.n_columns = 0;
    for (Part &part : parts)
      {
        part.images.entries.clear();
        part.images.n_columns = 0;
        part.projected        = Matrix();
        part.sketches         = Matrix(n_sums);
      }
  }

  void
  Projection::add_to_sketch(Complex *const     sums,
                            const unsigned int dof,
                            const Complex      value) const
  {
    sums[buckets[dof] / 2] += (1. - 2 * (buckets[dof] % 2)) * value;
  }

  Matrix
  Projection::extend(const Preconditioner &preconditioner,
                     const Complex *const  residual)
  {
    const Space &space = *problem.space;
    Field        work  = space.zeros;
    Field        next  = space.zeros;
    std::copy_n(residual, space.n_owned, work.begin());
    const double norm = work.l2_norm();
    if (norm > 0 && std::isfinite(norm))
      preconditioner.vmult(next, work /= norm);
    problem.constraints.distribute(next);

    Matrix column(space.n_local);
    column.append(next.begin());
    const double before = next.l2_norm();
    Matrix       coordinates(basis.n_columns, 1);
    for (unsigned int pass = 0; pass < 2; ++pass)
      {
        Matrix shares = adjoint_product(basis, column, space.n_owned);
        sum_over_ranks(shares.entries);
        add_product(column, -1, basis, shares);
        coordinates.add(norm, shares);
        // Without cancellation, one pass is enough.
        if (norm_squared(shares.column(0), shares.n_rows) <
            0.9 * before * before)
          break;
      }
    // Cancellation must not leave the copies of an unknown apart.
    next.zero_out_ghost_values();
    std::copy_n(column.column(0), space.n_owned, next.begin());
    const double after = next.l2_norm();
    if (!(after > least_new_part * before))
      return coordinates;
    next /= after;
    problem.constraints.distribute(next);
    append(next);
    coordinates.entries.emplace_back(norm * after);
    ++coordinates.n_rows;
    return coordinates;
  }

  void
  Projection::append(const Field &next)
  {
    basis.append(next.begin());
    Field work(next.get_partitioner());

    const std::size_t size = basis.n_columns;
    for (Part &part : parts)
      {
        work = Complex();
        part.matrix.vmult(work.begin(), next.begin());
        problem.constraints.condense(work);
        const std::vector<unsigned int> &support = part.matrix.support;
        Matrix                           image(support.size(), 1);
        Matrix                           vector(support.size(), 1);
        std::vector<Complex>             sketch(n_sums);
        for (std::size_t i = 0; i < support.size(); ++i)
          {
            image(i, 0)  = work.begin()[support[i]];
            vector(i, 0) = next.begin()[support[i]];
            add_to_sketch(sketch.data(), support[i], image(i, 0));
          }
        part.images.append(image.column(0));
        sum_over_ranks(sketch);
        part.sketches.append(sketch.data());

        // A term is real and symmetric, so its projection is Hermitian.
        Matrix border = adjoint_product(part.images, vector, support.size());
        sum_over_ranks(border.entries);
        Matrix grown(size, size);
        for (std::size_t j = 0; j < size; ++j)
          {
            if (j + 1 < size)
              std::copy_n(part.projected.column(j), size - 1, grown.column(j));
            grown(size - 1, j) = std::conj(border(j, 0));
            grown(j, size - 1) = border(j, 0);
          }
        part.projected = std::move(grown);
      }
  }

  Matrix
  Projection::factors(const Complex                   omega,
                      const std::optional<Term::Kind> kind) const
  {
    Matrix column(terms.size(), 1);
    for (std::size_t t = 0; t < terms.size(); ++t)
      if (!kind || kind == terms[t].kind)
        column(t, 0) = terms[t].factor(omega);
    return column;
  }

  Matrix
  Projection::reduced(const Matrix &factors) const
  {
    Matrix sum(basis.n_columns, basis.n_columns);
    for (std::size_t t = 0; t < parts.size(); ++t)
      sum.add(factors(t, 0), parts[t].projected);
    return sum;
  }

  Matrix
  Projection::reduced(const Loads &loads) const
  {
    Matrix sides(basis.n_columns, loads.sides.size());
    for (std::size_t s = 0; s < sides.n_columns; ++s)
      for (std::size_t j = 0; j < sides.n_rows; ++j)
        for (const auto &[dof, value] : loads.sides[s])
          sides(j, s) += std::conj(basis(dof, j)) * value;
    sum_over_ranks(sides.entries);
    return sides;
  }

  void
  Projection::subtract(Matrix       &sides,
                       const Matrix &factors,
                       const Matrix &weights) const
  {
    for (std::size_t t = 0; t < parts.size(); ++t)
      {
        Matrix scaled = weights;
        for (std::size_t s = 0; s < scaled.n_columns; ++s)
          for (std::size_t j = 0; j < scaled.n_rows; ++j)
            scaled(j, s) *= factors(t, s);
        if (norm_squared(scaled.column(0), scaled.entries.size()) == 0)
          continue;
        const std::vector<unsigned int> &support = parts[t].matrix.support;
        if (support.size() == sides.n_rows)
          {
            add_product(sides, -1, parts[t].images, scaled);
            continue;
          }
        const Matrix images = product(parts[t].images, scaled);
        for (std::size_t s = 0; s < sides.n_columns; ++s)
          for (std::size_t i = 0; i < support.size(); ++i)
            sides(support[i], s) -= images(i, s);
      }
  }

  std::vector<double>
  Projection::estimates(const Loads  &loads,
                        const Matrix &factors,
                        const Matrix &weights) const
  {
    Matrix sums(n_sums, loads.sides.size());
    for (std::size_t s = 0; s < sums.n_columns; ++s)
      for (const auto &[dof, value] : loads.sides[s])
        add_to_sketch(sums.column(s), dof, value);
    sum_over_ranks(sums.entries);
    for (std::size_t t = 0; t < parts.size(); ++t)
      add_product(sums, -factors(t, 0), parts[t].sketches, weights);
    // All ranks must decide alike, even if their arithmetic differs.
    broadcast(sums);
    std::vector<double> lengths(sums.n_columns);
    for (std::size_t s = 0; s < lengths.size(); ++s)
      lengths[s] = std::sqrt(norm_squared(sums.column(s), n_sums));
    return lengths;
  }
} // namespace acoustics
