#include <base/blas.h>
#include <parallel/threads.h>
#include <schwarz/defect_preconditioner.h>

namespace gosm::internal
{
  void
  DefectPreconditioner::vmult(Vectors &q, const Vectors &y)
  {
    // The result is q = T v + direct, and v collects the terms.
    Vectors &direct = correction.q;
    Vectors &v      = correction.v;
    Vectors &u      = correction.u;
    defect.unpack(phi, q, psi, y);
    if (coarse != nullptr)
      {
        coarse->solve(correction, q, psi);
        // It has the jump of u, and the fluxes T (v + i z u) + direct.
        defect.jump(scratch, u);
        add_scaled(psi, -1., scratch);
      }
    else
      {
        v.reinit(y.rows(), y.cols());
        u.reinit(y.rows(), y.cols());
      }
    const Complex i_z = imaginary_unit * z;
    for_each_entry(u.size(), [&](const std::size_t e) {
      v(e) += times(z, psi(e));
      u(e) = v(e) + times(i_z, u(e));
    });
    impedance.vmult(scratch, u);
    if (direct.size() > 0)
      add_scaled(scratch, 1., direct);
    skeleton.sum(p, scratch);
    add_scaled(phi, -1., p);

    exchange.solve(p, phi, Exchange::Start::from_zero);
    skeleton.spread(scratch, p);
    add_scaled(v, 1., scratch);
    impedance.vmult(q, v);
    if (direct.size() > 0)
      add_scaled(q, 1., direct);

    if (weights == nullptr)
      return;
    exchange.subtract_product(phi, p);
    skeleton.spread(scratch, phi, weights);
    add_scaled(q, 1., scratch);
  }
} // namespace gosm::internal
