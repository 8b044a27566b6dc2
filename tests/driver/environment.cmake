# The environment and time limit of every test.

set(GOSM_TEST_TIME_LIMIT 600)
if(GOSM_SANITIZER_FLAGS)
  set(GOSM_TEST_TIME_LIMIT 3000)
endif()

set(GOSM_TEST_ENVIRONMENT
  OMPI_ALLOW_RUN_AS_ROOT=1
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  # There may be more ranks than cores, and several tests at once. Open MPI 5
  # reads the variables with PRTE.
  OMPI_MCA_rmaps_base_oversubscribe=1
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_hwloc_base_binding_policy=none
  PRTE_MCA_hwloc_default_binding_policy=none
  # Probing for networks takes much of a short test's time.
  OMPI_MCA_pml=ob1
  OMPI_MCA_btl=self,vader
  OMPI_MCA_btl_vader_single_copy_mechanism=none
  OMPI_MCA_smsc=^cma
  OMP_NUM_THREADS=1
  OPENBLAS_NUM_THREADS=1)
