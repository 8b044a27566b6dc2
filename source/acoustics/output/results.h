#ifndef GOSM_ACOUSTICS_RESULTS_H
#define GOSM_ACOUSTICS_RESULTS_H

#include <acoustics/solve/solution.h>

namespace acoustics
{
  /** One kind of answer, with its files. The functions are collective. */
  class Result
  {
  public:
    virtual ~Result() = default;

    /** Take the @p solution at the frequency with this @p number. They come in
     * any order. */
    virtual void
    add(std::size_t number, const Solution &solution) = 0;

    /** After the last frequency. Plots are drawn only if none has failed. */
    virtual void
    finish(bool is_complete) = 0;
  };

  /** The start of all names of files. */
  std::string
  stem_of(const Settings &settings);

  // Each of these gives null if the model does not ask for it.

  /** VTU files and pictures. */
  std::unique_ptr<Result>
  make_field_files(Problem &problem);

  /** Pressure and velocity at the receivers. */
  std::unique_ptr<Result>
  make_receiver_table(Problem &problem);

  /** The scattering matrix, the transmission loss and the absorption. */
  std::unique_ptr<Result>
  make_port_tables(Problem &problem);

  /** The power through each boundary. */
  std::unique_ptr<Result>
  make_power_table(Problem &problem);

  std::unique_ptr<Result>
  make_far_field(Problem &problem);

  /** Refuse a model that has no far field, without writing a file. */
  void
  check_far_field(Problem &problem);

  /** Find the modes, and write their table and their shapes. */
  void
  write_modes(Problem &problem, const gosm::Options &options);
} // namespace acoustics

#endif
