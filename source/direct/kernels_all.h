// dense_kernels.cc includes this once for each instruction set, in a namespace
// that defines vector_bytes, and with GOSM_TARGET as the functions' attribute.

#include <direct/kernels_arithmetic.h>
#include <direct/kernels_factorize.h>
#include <direct/kernels_solve.h>
#include <direct/kernels_symmetric.h>

template <typename Real>
constexpr DenseKernels<Real> table = {lanes<Real>,
                                      update<Real>,
                                      eliminate<Real>,
                                      scatter_add<Real>,
                                      add<Real>,
                                      scale<Real>,
                                      forward<Real>,
                                      backward<Real>,
                                      add_symmetric_product<Real>};
