#ifndef GOSM_BASE_SUBNORMALS_H
#define GOSM_BASE_SUBNORMALS_H

namespace gosm::internal
{
  /**
   * Treats subnormal numbers as zero while it lives. Fields that decay, as in a
   * PML, underflow in single precision, and processors slow down on that.
   */
  class FlushSubnormals
  {
  public:
    FlushSubnormals();
    FlushSubnormals(const FlushSubnormals &) = delete;
    FlushSubnormals &
    operator=(const FlushSubnormals &) = delete;
    ~FlushSubnormals();

  private:
    unsigned int previous_mode = 0;
  };
} // namespace gosm::internal

#endif
