#include <krylov/tall_products.h>
#include <sweep/earlier_solutions.h>

namespace gosm::internal
{
  void
  EarlierSolutions::append(Vectors solution, const Layout &layout)
  {
    const Communicator &comm      = layout.communicator();
    const auto          normalize = [&] {
      const double length = layout.norms(solution)[0];
      transform(solution.view(), solution.view(), [=](const Complex value) {
        return length > 0 ? value / length : value;
      });
      return length;
    };
    if (const double length = normalize();
        !(length > 0 && std::isfinite(length)))
      return;

    // Little of a late solution is new, so Gram-Schmidt has to be repeated.
    Vectors place(size() + 1, 1);
    double  rest = 1;
    for (unsigned int pass = 0; pass < 2 && size() > 0; ++pass)
      {
        const Vectors shares =
          inner_products(basis().row_range(0, layout.n_owned()),
                         solution.view().row_range(0, layout.n_owned()),
                         comm);
        combine(solution.view(), basis(), shares.view(), Store::subtract);
        add_scaled(size(), rest, shares.column(0), place.column(0));
        rest *= normalize();
      }
    place(size()) = rest;
    if (!(rest > 1e-14))
      return;

    layout.update_ghosts(solution);
    vectors.resize(solution.rows(), size() + 1);
    std::copy_n(solution.column(0), solution.rows(), vectors.column(size()));
    coordinates.reserve(size() + 1);
    comm.agree();
    coordinates.push_back(std::move(place));
  }

  void
  EarlierSolutions::keep_newest(const Index count, const Layout &layout)
  {
    EarlierSolutions newest;
    for (Index s = size() - count; s < size(); ++s)
      {
        Vectors solution(vectors.rows(), 1);
        combine(solution.view(),
                basis().column_range(0, s + 1),
                coordinates[s].view());
        newest.append(std::move(solution), layout);
      }
    *this = std::move(newest);
  }

  void
  EarlierSolutions::add(const System  &system,
                        const Vectors &x,
                        const Index    most)
  {
    const Layout &layout = system.layout;
    for (Index c = 0; c < x.cols() && most > 0; ++c)
      {
        if (size() >= most)
          keep_newest(most / 2, layout);
        Vectors solution(x.view().column_range(c, 1));
        for (const System::Entry &entry : system.fixed_diagonal)
          solution(entry.row) = 0;
        append(std::move(solution), layout);
      }
  }
} // namespace gosm::internal
