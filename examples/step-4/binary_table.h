#ifndef GOSM_STEP_4_BINARY_TABLE_H
#define GOSM_STEP_4_BINARY_TABLE_H

#include <mpi.h>

#include "parameter_file.h"
#include "speed_table.h"

namespace Step4
{
  /**
   * Sizes and speeds from a SEG-Y file, a NumPy array or raw numbers, as the
   * subsection "Speed table" describes it; nothing if the file is text.
   * Collective.
   */
  std::optional<SpeedTable>
  read_binary_table(const std::string &path,
                    const Section     &section,
                    MPI_Comm           communicator);
} // namespace Step4

#endif
