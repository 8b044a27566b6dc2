#include <adapter/material_checks.h>
#include <api/sweep_order.h>

#include <algorithm>
#include <deque>
#include <numeric>

namespace gosm::internal
{
  void
  visit_coarsely_first(const std::vector<double>              &wavenumbers,
                       const std::function<bool(std::size_t)> &visit)
  {
    for (const double wavenumber : wavenumbers)
      check_wavenumber(wavenumber, "A wavenumber of the sweep");
    std::vector<std::size_t> sorted(wavenumbers.size());
    std::iota(sorted.begin(), sorted.end(), 0);
    std::stable_sort(
      sorted.begin(), sorted.end(), [&](const auto a, const auto b) {
        return wavenumbers[a] < wavenumbers[b];
      });

    // A range includes both of its ends.
    using Range = std::pair<std::size_t, std::size_t>;
    std::vector<Range> bands;
    if (!sorted.empty())
      bands.emplace_back(0, sorted.size() - 1);
    std::vector<bool> is_done(sorted.size(), false);
    while (!bands.empty())
      {
        const Range band = bands.back();
        bands.pop_back();
        bool is_too_wide = false;
        for (std::deque<Range> gaps = {band}; !gaps.empty() && !is_too_wide;
             gaps.pop_front())
          {
            const auto [first, last] = gaps.front();
            const std::size_t middle = (first + last) / 2;
            for (const std::size_t place : {first, last, middle})
              if (!is_done[place])
                {
                  is_done[place] = true;
                  is_too_wide    = visit(sorted[place]) || is_too_wide;
                }
            if (middle > first)
              gaps.insert(gaps.end(), {{first, middle}, {middle, last}});
          }
        if (const std::size_t middle = (band.first + band.second) / 2;
            is_too_wide && middle > band.first)
          bands.insert(bands.end(),
                       {{middle, band.second}, {band.first, middle}});
      }
  }
} // namespace gosm::internal
