# Only the command links this. The library needs no more than communicator.hpp.
if(UNDULA_MPI)
  undula_stage(cluster SOURCES mpi_communicator.cpp with_mpi.cpp USES MPI::MPI_C METIS::METIS)
  target_compile_definitions(undula_cluster PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
else()
  undula_stage(cluster SOURCES without_mpi.cpp)
endif()
undula_optimise_less(undula_cluster 1)
