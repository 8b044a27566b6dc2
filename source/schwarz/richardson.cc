#include <base/blas.h>
#include <schwarz/richardson.h>

namespace gosm::internal
{
  void
  Richardson::solve(Vectors       &q,
                    const Vectors &load_traces,
                    const Monitor &monitor) const
  {
    const Skeleton &skeleton = impedance.skeleton;
    q.reinit(load_traces.rows(), load_traces.cols());
    Vectors u = load_traces;
    Vectors p(skeleton.layout().n_local(), q.cols());
    Vectors w;
    Vectors sum;
    Vectors t_u;
    Vectors spread_p;
    do
      {
        impedance.vmult(t_u, u);
        w = q;
        add_scaled(w, 2. * imaginary_unit * z, t_u);
        skeleton.sum(sum, w);
        exchange.solve(p,
                       sum,
                       recycle ? Exchange::Start::from_x :
                                 Exchange::Start::from_zero);
        skeleton.spread(spread_p, p);
        impedance.vmult(w, spread_p);

        add_scaled(q, 2. * relaxation * imaginary_unit * z, t_u);
        add_scaled(q, -2 * relaxation, w);
        local_problems.respond(u, q);
        add_scaled(u, 1., load_traces);
    } while (monitor(q, u));
  }
} // namespace gosm::internal
