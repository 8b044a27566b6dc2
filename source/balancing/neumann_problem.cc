#include <balancing/neumann_problem.h>

namespace gosm::internal
{
  namespace
  {
    constexpr std::array<Op, 2> op_of_side = {{Op::plain, Op::transposed}};
  } // namespace

  template <typename Number>
  NeumannProblem<Number>::NeumannProblem(const Dense          &schur,
                                         SortedTraces<Number> &traces,
                                         const bool            symmetric)
    : n_sides(symmetric ? 1 : 2)
  {
    const Index              n = traces.n_on_faces;
    const Index              p = traces.n_on_wires();
    const View<const Number> s = schur.view();
    Dense                    inverse(s.block(0, n, 0, n));
    if (!invert(inverse, symmetric))
      fail_as_singular("a subdomain's matrix");
    green = {inverse.view(), symmetric};
    for (Face<Number> &face : traces.faces)
      {
        face.schur = Dense(s.block(face.first, face.size, face.first, face.size));
        face.green = Dense(
          inverse.view().block(face.first, face.size, face.first, face.size));
      }

    const std::array<View<const Number>, 2> couplings = {
      {s.block(0, n, n, p), s.block(n, p, 0, n)}};
    for (Index side = 0; side < n_sides; ++side)
      {
        bases[side].reinit(n, p);
        multiply(bases[side].view(),
                 op_of_side[side],
                 inverse.view(),
                 op_of_side[side],
                 couplings[side],
                 Store::subtract);
      }
    wire_matrix = Dense(s.block(n, p, n, p));
    multiply(wire_matrix.view(),
             Op::plain,
             couplings[1],
             Op::plain,
             bases[0].view(),
             Store::add);
  }

  template <typename Number>
  Matrix<Number>
  NeumannProblem<Number>::constrain(const SortedTraces<Number> &traces)
  {
    const Index n = traces.n_on_faces;
    const Index p = traces.n_on_wires();
    Index       m = 0;
    for (const Face<Number> &face : traces.faces)
      m += face.modes.cols();
    Dense modes(n, m);
    m = 0;
    for (const Face<Number> &face : traces.faces)
      {
        copy(modes.view().block(face.first, face.size, m, face.modes.cols()),
             face.modes.view());
        m += face.modes.cols();
      }

    // U = G C and H = CᵀU. For unit coarse values, B is what the wires' basis
    // leaves of the modes' values, so that Ψ gains U H⁻¹ B, and N gains BᵀH⁻¹B.
    std::array<Dense, 2> u;
    std::array<Dense, 2> b;
    for (Index side = 0; side < n_sides; ++side)
      {
        u[side] = green.times(op_of_side[side], modes.view());
        b[side].reinit(m, m + p);
        for (Index i = 0; i < m; ++i)
          b[side](i, i) = 1;
        multiply(b[side].view().column_range(m, p),
                 Op::transposed,
                 modes.view(),
                 Op::plain,
                 bases[side].view(),
                 Store::subtract);
      }
    Dense inverse_h =
      product<Number>(Op::transposed, modes.view(), Op::plain, u[0].view());
    if (!invert(inverse_h))
      fail_as_singular("a subdomain's matrix");

    Dense coarse(m + p, m + p);
    copy(coarse.view().block(m, p, m, p), std::exchange(wire_matrix, {}).view());
    for (Index side = 0; side < n_sides; ++side)
      {
        const Dense forces = product<Number>(
          op_of_side[side], inverse_h.view(), Op::plain, b[side].view());
        Dense basis(n, m + p);
        copy(basis.view().column_range(m, p), bases[side].view());
        multiply(basis.view(),
                 Op::plain,
                 u[side].view(),
                 Op::plain,
                 forces.view(),
                 Store::add);
        bases[side] = std::move(basis);
        if (side == 0)
          multiply(coarse.view(),
                   Op::transposed,
                   b[n_sides - 1].view(),
                   Op::plain,
                   forces.view(),
                   Store::add);
      }
    green.subtract_product(bases[0].view().column_range(0, m),
                           u[n_sides - 1].view());
    return coarse;
  }

  template <typename Number>
  Matrix<Number>
  NeumannProblem<Number>::solve(const SortedTraces<Number> &traces,
                                const Dense                &residual,
                                const View<Complex>         coarse_load) const
  {
    const Index p = traces.n_on_wires();
    Dense       share(traces.n_on_faces, residual.cols());
    for (const Face<Number> &face : traces.faces)
      multiply(share.view().row_range(face.first, face.size),
               Op::plain,
               face.shares[0].view(),
               Op::plain,
               residual.view().row_range(face.first, face.size));

    Dense load(coarse_load.rows, residual.cols());
    copy(load.view().row_range(load.rows() - p, p),
         residual.view().row_range(traces.n_on_faces, p));
    multiply(load.view(),
             Op::transposed,
             bases[n_sides - 1].view(),
             Op::plain,
             share.view(),
             Store::add);
    copy(coarse_load, load.view());
    return green.times(Op::plain, share.view());
  }

  template <typename Number>
  Matrix<Number>
  NeumannProblem<Number>::complete(const SortedTraces<Number> &traces,
                                   Dense                       solution,
                                   const View<const Complex> coarse_values) const
  {
    const Index p = traces.n_on_wires();
    const Dense values(coarse_values);
    multiply(solution.view(),
             Op::plain,
             bases[0].view(),
             Op::plain,
             values.view(),
             Store::add);

    Dense share(traces.n_on_faces + p, values.cols());
    for (const Face<Number> &face : traces.faces)
      multiply(share.view().row_range(face.first, face.size),
               Op::transposed,
               face.shares[n_sides - 1].view(),
               Op::plain,
               solution.view().row_range(face.first, face.size));
    copy(share.view().row_range(traces.n_on_faces, p),
         values.view().row_range(values.rows() - p, p));
    return share;
  }

  template class NeumannProblem<SingleComplex>;
  template class NeumannProblem<Complex>;
} // namespace gosm::internal
