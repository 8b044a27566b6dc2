// Compares gosm with direct solvers. As the driver, this program starts itself
// through mpiexec as a worker, once for each problem and solver, so that each
// has its own peak of memory and none can take the others down.

#include <iostream>

#include "driver.h"
#include "trial.h"

int
main(int argc, char **argv)
{
  using namespace benchmark;
  try
    {
      const Arguments arguments = parse_arguments(argc, argv);
      if (arguments.help)
        {
          std::cout << usage();
          return 0;
        }
      const bool succeeded = arguments.worker ?
                               run_worker(arguments, argc, argv) :
                               run_suite(arguments);
      return succeeded ? 0 : 1;
    }
  catch (const std::exception &error)
    {
      std::cerr << error_prefix << error.what() << '\n';
      return 1;
    }
}
