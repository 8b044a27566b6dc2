#include <direct/detours.h>

namespace gosm::internal
{
  namespace
  {
    template <typename Number>
    Elimination
    actual_pattern(const AssemblyTree    &tree,
                   const Detours<Number> &detours,
                   const Index            side)
    {
      Elimination        actual;
      std::vector<Index> step_of_planned(tree.size);
      Index              step    = 0;
      std::size_t        n_items = tree.plan.border.items.size();
      for (Index f = 0; f < tree.n_fronts(); ++f)
        {
          actual.first_step.push_back(step);
          if (detours[f])
            for (Index k = 0; k < detours[f]->n_pivots; ++k)
              step_of_planned[detours[f]->labels[side][k]] = step++;
          else
            for (Index k = 0; k < tree.plan.n_pivots(f); ++k)
              step_of_planned[tree.plan.first_step[f] + k] = step++;
          n_items += detours[f] ? detours[f]->n_delayed : 0;
        }
      actual.first_step.push_back(step);

      actual.step_of = tree.plan.step_of;
      for (Index &planned : actual.step_of)
        planned = step_of_planned[planned];
      actual.border.items.reserve(n_items);
      for (Index f = 0; f < tree.n_fronts(); ++f)
        {
          if (const Detour<Number> *const detour = detours[f].get())
            for (Index k = 0; k < detour->n_delayed; ++k)
              actual.border.items.push_back(
                step_of_planned[detour->labels[side][detour->n_pivots + k]]);
          for (const Index planned : tree.plan.border[f])
            actual.border.items.push_back(step_of_planned[planned]);
          actual.border.close_list();
        }
      return actual;
    }
  } // namespace

  template <typename Number>
  Detour<Number>::Detour(const DenseFront<Number> &front, const Index n_sides)
    : n_pivots(front.n_pivots)
    , n_delayed(front.n_candidates - front.n_pivots)
    , n_searches(front.n_searches)
    , inverse_pivots(front.inverse_pivots.begin(),
                     front.inverse_pivots.begin() + n_pivots)
    , inverse_couplings(front.inverse_couplings)
  {
    for (Index side = 0; side < 2; ++side)
      labels[side].assign(front.labels[side].begin(),
                          front.labels[side].begin() + front.n_candidates);
    for (Index side = 0; side < n_sides; ++side)
      for (Index k = n_pivots; k < front.n_candidates; ++k)
        delayed[side].insert(delayed[side].end(),
                             front.column(side, k) + n_pivots,
                             front.column(side, k) + front.size);
  }

  template <typename Number>
  void
  record_detours(TriangularFactors<Number> &factors, Detours<Number> detours)
  {
    if (std::none_of(detours.begin(), detours.end(), [](const auto &detour) {
          return bool(detour);
        }))
      return;
    const AssemblyTree &tree    = *factors.tree;
    const Index         n_sides = tree.n_sides();
    for (Index side = 0; side < n_sides; ++side)
      factors.patterns[side] =
        std::make_shared<Elimination>(actual_pattern(tree, detours, side));
    factors.patterns[1] = factors.patterns[n_sides - 1];

    std::vector<Number> inverse_pivots(tree.size);
    for (Index f = 0; f < tree.n_fronts(); ++f)
      {
        const Index           first  = factors.patterns[0]->first_step[f];
        Detour<Number> *const detour = detours[f].get();
        std::copy_n(detour ?
                      detour->inverse_pivots.data() :
                      factors.inverse_pivots.data() + tree.plan.first_step[f],
                    factors.patterns[0]->n_pivots(f),
                    inverse_pivots.begin() + first);
        if (!detour)
          continue;
        for (const auto &[k, value] : detour->inverse_couplings)
          factors.inverse_couplings.emplace_back(first + k, value);
        if (!detour->overflow.empty())
          factors.overflow.push_back(std::move(detour->overflow));
        factors.n_recoveries += detour->n_searches;
      }
    factors.inverse_pivots = std::move(inverse_pivots);
  }


  template struct Detour<float>;
  template struct Detour<double>;
  template struct Detour<SingleComplex>;
  template struct Detour<Complex>;
  template void
  record_detours(TriangularFactors<float> &, Detours<float>);
  template void
  record_detours(TriangularFactors<SingleComplex> &, Detours<SingleComplex>);
  template void
  record_detours(TriangularFactors<Complex> &, Detours<Complex>);
  template void
  record_detours(TriangularFactors<double> &, Detours<double>);
} // namespace gosm::internal
