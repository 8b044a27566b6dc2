#include <base/blas.h>
#include <iterations/richardson.h>

namespace gosm::internal
{
  void
  Richardson::solve(Block         &q,
                    const Block   &load_traces,
                    const Monitor &monitor) const
  {
    const Skeleton &skeleton = impedance.skeleton;
    q.reinit(load_traces.rows(), load_traces.cols());
    Block u = load_traces;
    Block p(skeleton.layout().n_local(), q.cols());
    Block w;
    Block sum;
    Block t_u;
    Block spread_p;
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
