// dense_kernels.cc includes this once for each instruction set, in a namespace
// that defines vector_bytes, and with GOSM_TARGET as the functions' attribute.

#include <direct/kernels_arithmetic.h>
#include <direct/kernels_factorize.h>
#include <direct/kernels_solve.h>
#include <direct/kernels_symmetric.h>

template <typename Number>
constexpr DenseKernels<Number> table = {
  lanes<Number>,
  update<Number>,
  eliminate<Number>,
  scatter_add<Number>,
  add<Number>,
  scale<Number>,
  forward<Number>,
  backward<Number>,
  add_symmetric_product<RealPart<Number>>};
