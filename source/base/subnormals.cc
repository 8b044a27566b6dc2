#include <base/subnormals.h>

#ifdef __SSE2__
#  include <xmmintrin.h>
#endif

namespace gosm::internal
{
  FlushSubnormals::FlushSubnormals()
  {
#ifdef __SSE2__
    constexpr unsigned int flush_results_and_operands = 0x8040;
    previous_mode                                     = _mm_getcsr();
    _mm_setcsr(previous_mode | flush_results_and_operands);
#endif
  }

  FlushSubnormals::~FlushSubnormals()
  {
#ifdef __SSE2__
    _mm_setcsr(previous_mode);
#endif
  }
} // namespace gosm::internal
