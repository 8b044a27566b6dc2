#include <acoustics/solve/moments.h>

namespace acoustics
{
  Moments::Moments(Projection           &projection,
                   const Preconditioner &factors,
                   const double          shift,
                   const Loads          &loads,
                   const std::size_t     n_owned)
    : projection(projection)
    , factors(factors)
    , shift(shift)
    , n_owned(n_owned)
    , states(2 * projection.capacity)
  {
    for (const SparseField &side : loads.sides)
      {
        Matrix column(n_owned, 1);
        for (const auto &[dof, value] : side)
          column(dof, 0) = value;
        add_state(projection.extend(factors, column.column(0)), Matrix(0, 1));
      }
  }

  void
  Moments::add_state(const Matrix &upper, const Matrix &lower)
  {
    Matrix state(states.n_rows, 1);
    std::copy_n(upper.column(0), upper.n_rows, state.column(0));
    std::copy_n(
      lower.column(0), lower.n_rows, state.column(0) + projection.capacity);
    const double before = norm_squared(state.column(0), state.n_rows);
    for (unsigned int pass = 0; pass < 2; ++pass)
      add_product(
        state, -1, states, adjoint_product(states, state, state.n_rows));
    broadcast(state);
    const double after = norm_squared(state.column(0), state.n_rows);
    if (!(after > 1e-24 * before))
      return;
    for (Complex &entry : state.entries)
      entry /= std::sqrt(after);
    states.append(state.column(0));
  }

  // With the damping C and the mass M at the shift, A₁ = C + 2 M and A₂ = M.
  void
  Moments::advance()
  {
    for (const std::size_t end = states.n_columns;
         n_mapped < end && projection.basis.n_columns < projection.capacity;
         ++n_mapped)
      {
        Matrix u(projection.basis.n_columns);
        Matrix sum(projection.basis.n_columns);
        u.append(states.column(n_mapped));
        sum.append(states.column(n_mapped) + projection.capacity);
        sum.add(2, u);
        Matrix side(n_owned, 1);
        projection.subtract(side, projection.factors(shift, Term::damping), u);
        projection.subtract(side, projection.factors(shift, Term::mass), sum);
        add_state(projection.extend(factors, side.column(0)), u);
      }
  }
} // namespace acoustics
