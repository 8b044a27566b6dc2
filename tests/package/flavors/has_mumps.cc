// The smallest program that needs the library.

#include <gosm/options.h>

#include <iostream>

int
main()
{
  std::cout << (gosm::has_mumps() ? "with" : "without") << " MUMPS\n";
}
