#include <balancing/neumann_problem.h>
#include <base/division.h>

namespace gosm::internal
{
  template <typename Number>
  void
  NeumannProblem<Number>::factorize(Dense schur, const bool is_symmetric)
  {
    symmetric = is_symmetric;
    for (Face<Number> &face : traces.faces)
      face.schur =
        Dense(schur.view().block(face.first, face.size, face.first, face.size));
    if (!swept.sweep(std::move(schur), traces.n_on_faces, symmetric))
      fail_as_singular("a subdomain's matrix");
    constrain();
  }

  template <typename Number>
  Matrix<Number>
  NeumannProblem<Number>::modes_of(const Dense &x) const
  {
    Dense values(responses[0].cols(), x.cols());
    Index m = 0;
    for (const Face<Number> &face : traces.faces)
      if (face.modes.cols() > 0)
        multiply(values.view().row_range(
                   std::exchange(m, m + face.modes.cols()), face.modes.cols()),
                 Op::transposed,
                 face.modes.view(),
                 Op::plain,
                 x.view().row_range(face.first, face.size));
    return values;
  }

  template <typename Number>
  void
  NeumannProblem<Number>::constrain()
  {
    const Index n = traces.n_on_faces;
    const Index p = traces.n_on_wires();
    Index       m = 0;
    for (const Face<Number> &face : traces.faces)
      m += face.modes.cols();
    for (Index side = 0; side < (symmetric ? 1 : 2); ++side)
      {
        responses[side] = Dense(n + p, m);
        Index k         = 0;
        for (const Face<Number> &face : traces.faces)
          if (const Index count = face.modes.cols(); count > 0)
            swept.add_product(responses[side].view().column_range(
                                std::exchange(k, k + count), count),
                              side == 0 ? Op::plain : Op::transposed,
                              face.modes.view(),
                              face.first);
      }

    Dense inverse = modes_of(responses[0]);
    if (symmetric)
      symmetrize(inverse.view());
    if (!divide_by_own_rows(inverse.view(), 0, symmetric))
      fail_as_singular("a subdomain's matrix");
    set_forces(inverse);
  }

  template <typename Number>
  void
  NeumannProblem<Number>::transpose()
  {
    swept.transpose();
    std::swap(responses[0], responses[1]);
    for (Face<Number> &face : traces.faces)
      std::swap(face.shares[0], face.shares[1]);
    Dense inverse(forces.rows(), forces.rows());
    copy_transposed(inverse.view(), forces.view());
    set_forces(inverse);
  }

  template <typename Number>
  void
  NeumannProblem<Number>::set_forces(const Dense &inverse)
  {
    const Index n = traces.n_on_faces;
    const Index p = traces.n_on_wires();
    const Index m = inverse.rows();
    forces        = Dense(m, m + p);
    copy(forces.view().column_range(0, m), inverse.view());
    multiply(forces.view().column_range(m, p),
             Op::plain,
             inverse.view(),
             Op::transposed,
             responses[symmetric ? 0 : 1].view().row_range(n, p));
  }

  template <typename Number>
  void
  NeumannProblem<Number>::give_green_to_faces()
  {
    const View<const Number> inverse =
      forces.view().column_range(0, forces.rows());
    for (Face<Number> &face : traces.faces)
      {
        face.green = swept.diagonal_block(face.first, face.size);
        multiply(
          face.green.view(),
          Op::plain,
          product<Number>(Op::plain,
                          responses[0].view().row_range(face.first, face.size),
                          Op::plain,
                          inverse)
            .view(),
          Op::transposed,
          responses[symmetric ? 0 : 1].view().row_range(face.first, face.size),
          Store::add);
        transform(face.green.view(), face.green.view(), std::negate<>());
      }
  }

  template <typename Number>
  Matrix<Number>
  NeumannProblem<Number>::coarse_matrix() const
  {
    const Index n = traces.n_on_faces;
    const Index p = traces.n_on_wires();
    const Index m = forces.rows();
    // The rows of the modes balance the forces, those of the wires the fluxes.
    Dense coarse(m + p, m + p);
    copy(coarse.view().row_range(0, m), forces.view());
    copy(coarse.view().block(m, p, m, p), swept.diagonal_block(n, p).view());
    multiply(coarse.view().row_range(m, p),
             Op::plain,
             responses[0].view().row_range(n, p),
             Op::plain,
             forces.view(),
             Store::add);
    return coarse;
  }

  template <typename Number>
  void
  NeumannProblem<Number>::begin_solve(const Dense        &residual,
                                      const View<Complex> coarse_load)
  {
    const Index n = traces.n_on_faces;
    const Index p = traces.n_on_wires();
    const Index m = forces.rows();
    Dense       share(n, residual.cols());
    for (const Face<Number> &face : traces.faces)
      multiply(share.view().row_range(face.first, face.size),
               Op::plain,
               face.shares[0].view(),
               Op::plain,
               residual.view().row_range(face.first, face.size));
    swept_load.reinit(n + p, residual.cols());
    swept.add_product(swept_load.view(), Op::plain, share.view(), 0);
    reaction.reinit(m, residual.cols());
    multiply(reaction.view(),
             Op::plain,
             forces.view().column_range(0, m),
             Op::plain,
             modes_of(swept_load).view(),
             Store::subtract);

    Dense on_wires = product<Number>(Op::plain,
                                     responses[0].view().row_range(n, p),
                                     Op::plain,
                                     reaction.view());
    for (Index c = 0; c < residual.cols(); ++c)
      for (Index i = 0; i < p; ++i)
        on_wires(i, c) += residual(n + i, c) - swept_load(n + i, c);
    copy(coarse_load.row_range(0, m), reaction.view());
    copy(coarse_load.row_range(m, p), on_wires.view());
  }

  template <typename Number>
  Matrix<Number>
  NeumannProblem<Number>::end_solve(const View<const Complex> coarse_values)
  {
    const Index              n = traces.n_on_faces;
    const Index              p = traces.n_on_wires();
    const Dense              values(coarse_values);
    const View<const Number> on_wires =
      values.view().row_range(forces.rows(), p);
    // On the faces, u = -M [f + C μ; u on the wires].
    multiply(reaction.view(),
             Op::plain,
             forces.view(),
             Op::plain,
             values.view(),
             Store::subtract);
    multiply(swept_load.view(),
             Op::plain,
             responses[0].view(),
             Op::plain,
             reaction.view(),
             Store::subtract);
    swept.add_product(swept_load.view(), Op::plain, on_wires, n);

    Dense share(n + p, values.cols());
    for (const Face<Number> &face : traces.faces)
      multiply(share.view().row_range(face.first, face.size),
               Op::transposed,
               face.shares[symmetric ? 0 : 1].view(),
               Op::plain,
               swept_load.view().row_range(face.first, face.size),
               Store::subtract);
    copy(share.view().row_range(n, p), on_wires);
    return share;
  }

  template <typename Number>
  std::size_t
  NeumannProblem<Number>::bytes() const
  {
    std::size_t sum = swept.bytes() + responses[0].bytes() +
                      responses[1].bytes() + forces.bytes();
    for (const Face<Number> &face : traces.faces)
      sum +=
        face.shares[0].bytes() + face.shares[1].bytes() + face.modes.bytes();
    return sum;
  }

  template class NeumannProblem<SingleComplex>;
  template class NeumannProblem<Complex>;
} // namespace gosm::internal
