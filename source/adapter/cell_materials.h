#ifndef GOSM_ADAPTER_CELL_MATERIALS_H
#define GOSM_ADAPTER_CELL_MATERIALS_H

#include <adapter/material_checks.h>
#include <adapter/raw_mesh.h>

namespace gosm::internal
{
  /** The values of the user's material functions, checked. */
  class CellMaterials
  {
  public:
    template <int dim>
    CellMaterials(const AdditionalData<dim> &data, const OwnedCells<dim> &cells)
    {
      if (data.local_wavenumber)
        {
          wavenumbers.resize(cells.size());
          cells.for_callables(data, [&](const Index c) {
            wavenumbers[c] = data.local_wavenumber(cells[c]);
            check_wavenumber(wavenumbers[c], "A value of local_wavenumber");
          });
        }
      else
        wavenumbers = {data.wavenumber};

      if (data.local_elasticity)
        {
          speed_ratios.resize(cells.size());
          cells.for_callables(data, [&](const Index c) {
            const ElasticSpeeds speeds = data.local_elasticity(cells[c]);
            check_speeds(speeds);
            speed_ratios[c] = speeds.pressure / speeds.shear;
          });
        }
      else
        speed_ratios = {data.elasticity ?
                          data.elasticity->pressure / data.elasticity->shear :
                          1.};

      for (std::size_t c = 0; cells.size() > 0 && c < wavenumbers.size(); ++c)
        mean_wavenumber +=
          wavenumbers[c] / static_cast<double>(wavenumbers.size());
    }

    double
    wavenumber(const Index cell) const
    {
      return wavenumbers[wavenumbers.size() > 1 ? cell : 0];
    }

    /** c_p / c_s. */
    double
    speed_ratio(const Index cell) const
    {
      return speed_ratios[speed_ratios.size() > 1 ? cell : 0];
    }

    double mean_wavenumber = 0;

  private:
    /** One value for each cell, or one for all. */
    std::vector<double> wavenumbers;
    std::vector<double> speed_ratios;
  };
} // namespace gosm::internal

#endif
